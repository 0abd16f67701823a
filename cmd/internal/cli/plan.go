package cli

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

// Risk returns the command risk.
func (a *App) Risk() *cobra.Command {
	return a.planCommand(pipeline.Risk, results.RiskTable.Name(), &cobra.Command{
		Short:   "Compute the risk for the day after --as-of",
		Example: fmt.Sprintf("  %s risk --random 20 --value 1000000 --methods fhs,mc --out tomorrow", a.Root.Name()),
	})
}

// Backtest returns the command backtest.
func (a *App) Backtest() *cobra.Command {
	return a.planCommand(pipeline.Backtest, results.BacktestsTable.Name(), &cobra.Command{
		Short:   "Roll each method through history and test its forecasts",
		Example: fmt.Sprintf("  %s backtest --methods parametric,historical:vol=ewma,fhs --levels 99 --out history", a.Root.Name()),
	})
}

func (a *App) planCommand(task pipeline.Task, table string, cmd *cobra.Command) *cobra.Command {
	s, dir := pipeline.Defaults(), ""
	cmd.Use, cmd.Args = string(task), MorePrices
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return a.RunPlan(cmd, s, task, table, func(*pipeline.Plan) string { return dir })
	}
	f := FlagsOf(cmd)
	f.Plan(&s, task)
	f.Out(&dir)
	return cmd
}

// RunPlan prepares the settings and runs a task, into the folder that dir chooses.
func (a *App) RunPlan(cmd *cobra.Command, s pipeline.Settings, task pipeline.Task, table string, dir func(*pipeline.Plan) string) error {
	if err := a.Complete(&s); err != nil {
		return err
	}
	plan, err := pipeline.Prepare(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer plan.Release()
	job, err := plan.Job(task)
	if err != nil {
		return err
	}
	return a.Run(cmd, job, dir(plan), table)
}

// Complete adds to the settings what the flags of every command say.
func (a *App) Complete(s *pipeline.Settings) (err error) {
	s.Workers = a.Workers
	paths := []*string{&s.Portfolio, &s.Actions}
	for i := range s.Prices {
		paths = append(paths, &s.Prices[i])
	}
	for _, path := range paths {
		if a.Elsewhere != nil && *path != "" && err == nil {
			*path, err = filepath.Abs(*path)
		}
	}
	return err
}

// Plan adds the flags of a task.
func (f Flags) Plan(s *pipeline.Settings, task pipeline.Task) {
	f.Prices(s)
	f.Holdings(s)
	f.Random(s)
	f.Value(s)
	f.Methods(&s.Methods)
	f.Measures(s)
	f.Levels(&s.Levels)
	f.Window(s)
	f.Seed(&s.Seed)
	Var(f, "max-age", &s.MaxAge, parseDays, "fail if the last prices are more calendar `days` old than this")
	if task != pipeline.Backtest {
		f.Repeated("limit", &s.Limits, "exit 4 above a `bound`, such as var=2.5% or growth/es@99@fhs=250000; repeatable")
		f.Switch("explain", &s.Explain, "write contributions and stress beyond 100 portfolios too")
	}
	if task != pipeline.Risk {
		f.Date("from", &s.From, "the first day to score (default: the first with a whole window)")
		f.Date("to", &s.To, "the last day to score (default: --as-of)")
		f.Tests(&s.Tests)
		f.Switch("forecasts", &s.Forecasts, "write the daily forecasts beyond 100 portfolios too")
	}
}

func parseDays(text string) (*int, error) {
	days, err := strconv.Atoi(strings.TrimSuffix(text, "d"))
	if err != nil {
		return nil, fmt.Errorf("%q is not a number of days; write it as 4 or 4d", text)
	}
	return &days, nil
}
