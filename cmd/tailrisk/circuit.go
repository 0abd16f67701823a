package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
	"github.com/tailrisk/tailrisk/quantum/amplitude"
)

// circuitFlags is what the command circuit was told. Above and grover are nil if it was not.
type circuitFlags struct {
	settings      pipeline.Settings
	stated        pipeline.Stated
	estimator     quantum.Estimator
	above, grover *int
	ladder        amplitude.Ladder
	shots         int
	dir, counts   string
}

func circuitCommand(app *cli.App) *cobra.Command {
	c := circuitFlags{settings: pipeline.Defaults(), estimator: quantum.Estimator{Qubits: 3, Grid: quantum.Bins}, ladder: amplitude.Geometric, shots: 100}
	c.settings.Methods, c.settings.Levels = []string{"parametric"}, []loss.Level{0.95}
	cmd := &cobra.Command{
		Use:   "circuit",
		Short: "Export amplitude estimation as OpenQASM 2, or read a device's counts back",
		Long: `Print OpenQASM 2 that loads a loss distribution and amplifies its bins from --above up.
Qubit 0 is the lowest bit of a bin's number, and bins rise with the loss.

With --out, write a whole ladder of such circuits and ladder.json, which lists them.
With --counts, turn their counts into the tail probability and its 95% interval. The file is
JSON, from each circuit's file name to its counts: {"grover-0.qasm": {"011": 52, "100": 48}, ...}.
No real device has been tried.`,
		Example: `  tailrisk circuit --losses normal:mean=0:sd=1 --qubits 3 --above 6 --grover 1
  tailrisk circuit --returns normal:mean=0.15:sd=0.2 --qubits 4 --grover 8 --out ladder`,
		Args: cli.MorePrices,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if c.counts != "" {
				return c.printTail(app, cmd)
			}
			return c.export(app, cmd)
		},
	}
	f := cli.FlagsOf(cmd)
	f.Stated(&c.stated)
	f.Count("qubits", &c.estimator.Qubits, "the size of the register, which has 2^N bins")
	cli.Var(f, "above", &c.above, parseIndex, "the first marked `bin`, counted from 0 (default: the one that holds the VaR)")
	cli.Var(f, "grover", &c.grover, parseIndex, "the `number` of Grover steps (default 1); with --out, of the deepest rung (default 4)")
	f.Path("out", &c.dir, "the `folder` of a ladder")
	cli.Choice(f, "ladder", &c.ladder, "the rule for a ladder's depths", amplitude.Geometric, amplitude.Doubling)
	f.Count("shots", &c.shots, "the shots that a ladder plans for its deepest rung")
	f.Path("counts", &c.counts, "read counts from this JSON `file`; ladder.json is beside it, or in --out")
	f.Levels(&c.settings.Levels)
	cli.Choice(f, "grid", &c.estimator.Grid, "how to put the distribution on the register", quantum.Bins, quantum.Points)
	cli.Var(f, "span", &c.estimator.Span, parseSpan, "the grid's `window`, in standard deviations (4) or losses (0..10)")
	cli.Choice(f, "dist", &c.estimator.Dist, "what is fitted to a portfolio (default normal)",
		loss.NormalFamily, loss.TFamily, loss.SkewNormalFamily, loss.LogNormalFamily, loss.EmpiricalFamily, quantum.QGAN)
	f.Prices(&c.settings)
	f.Holdings(&c.settings)
	f.Window(&c.settings)
	return cmd
}

func parseIndex(text string) (*int, error) {
	index, err := strconv.Atoi(text)
	if err != nil || index < 0 {
		return nil, fmt.Errorf("%q is out of range; give a whole number from 0 up", text)
	}
	return &index, nil
}

func parseSpan(text string) (quantum.Span, error) {
	m, err := pipeline.ParseMethod("iqae:span=" + text)
	estimator, _ := m.Estimator.(quantum.Estimator)
	if err == nil && estimator != (quantum.Estimator{Algorithm: quantum.IQAE, Span: estimator.Span}) {
		return quantum.Span{}, fmt.Errorf("%q is not a window; write it as 4 or 0..10", text)
	}
	return estimator.Span, errors.Unwrap(err)
}

func (c circuitFlags) export(app *cli.App, cmd *cobra.Command) error {
	register, above, err := c.load(cmd.Context())
	if err != nil {
		return err
	}
	steps := *cmp.Or(c.grover, new(1))
	if c.dir != "" {
		steps = *cmp.Or(c.grover, new(4))
	}
	deepest, err := register.Circuit(above, steps)
	if err != nil {
		return cli.BadInput(fmt.Errorf("--above or --grover: %w", err))
	}
	if err := deepest.CheckWritable(); err != nil {
		return cli.BadInput(err)
	}
	plan, size, log := c.plan(register, above, steps), deepest.Resources(), zerolog.Ctx(cmd.Context())
	log.Info().Msgf("The bins from %d up hold the losses from %.6g up, with probability %.6g.", above, plan.Threshold, plan.Loaded)
	if c.dir == "" {
		log.Info().Msgf("The circuit has %d CNOTs and depth %d.", size.Gates2Q, size.Depth)
		return deepest.WriteQASM(cmd.OutOrStdout())
	}
	if err := plan.write(cmd.Context(), c.dir, register); err != nil {
		return err
	}
	log.Info().Str("folder", c.dir).Msgf("The ladder is in %s; its deepest circuit has %d CNOTs and depth %d.", c.dir, size.Gates2Q, size.Depth)
	return cli.PrintRows(app, cmd, rungsTable, plan.Rungs)
}

// load returns the register and the first marked bin.
func (c circuitFlags) load(ctx context.Context) (*quantum.Register, int, error) {
	switch {
	case len(c.settings.Levels) != 1:
		return nil, 0, cli.BadInput(errors.New("--levels: a circuit has one threshold; give one level"))
	case c.shots > amplitude.MaxShots:
		return nil, 0, cli.BadInput(fmt.Errorf("--shots %d is out of range; use at most %d", c.shots, amplitude.MaxShots))
	}
	subject, err := c.subject(ctx)
	if err != nil {
		return nil, 0, err
	}
	register, err := c.estimator.Load(subject, c.settings.Levels[0])
	if err != nil {
		return nil, 0, cli.BadInput(err)
	}
	if note := register.Note(); note != "" {
		zerolog.Ctx(ctx).Warn().Msg(note)
	}
	return register, *cmp.Or(c.above, new(register.VaRBin())), nil
}

// subject returns the stated distribution, or else the window of the one portfolio.
func (c circuitFlags) subject(ctx context.Context) (loss.Case, error) {
	if s := c.settings; c.stated != (pipeline.Stated{}) {
		switch {
		case len(s.Prices)+len(s.Weights)+len(s.Portfolio) > 0 || s.Horizon != 1:
			return loss.Case{}, cli.BadInput(errors.New("a stated distribution takes the place of prices, holdings and --horizon; give --returns or --losses, or those, but not both"))
		case c.estimator.Dist != "" && c.estimator.Dist != quantum.QGAN:
			return loss.Case{}, cli.BadInput(fmt.Errorf("--dist %s is fitted to a portfolio, and the distribution is stated; leave it out", c.estimator.Dist))
		}
		law, err := c.stated.Law()
		return loss.Case{Stated: law}, err
	}
	plan, err := pipeline.Prepare(ctx, c.settings)
	if err != nil {
		return loss.Case{}, err
	}
	defer plan.Release()
	if plan.Len() != 1 {
		return loss.Case{}, cli.BadInput(fmt.Errorf("--portfolio holds %d portfolios, and a circuit takes one; leave the others out", plan.Len()))
	}
	risk, err := plan.Job(pipeline.Risk)
	if err != nil {
		return loss.Case{}, err
	}
	for _, note := range risk.Manifest.Notes {
		zerolog.Ctx(ctx).Info().Msg(note)
	}
	// A job with no work only logs its warnings.
	if _, err := (&pipeline.Job{Findings: risk.Findings}).Run(ctx, pipeline.Output{}); err != nil {
		return loss.Case{}, err
	}
	return plan.Case(0, pipeline.Method{})
}
