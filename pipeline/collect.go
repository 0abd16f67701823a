package pipeline

import (
	"cmp"
	"context"

	"github.com/tailrisk/tailrisk/data/results"
)

// Tables is a job's results in memory. For very many portfolios, stream them with [Job.Run] instead.
type Tables struct {
	Outcome
	Risk          []results.Risk
	Portfolios    []results.Holding
	Forecasts     []results.Forecast
	Backtests     []results.Backtest
	Scorecard     []results.Score
	Contributions []results.Contribution
	Stress        []results.Stress
	Breaches      []results.Breach
	Quality       []results.Finding
}

// Compute prepares the settings and collects the tables of a task. It writes nothing.
func Compute(ctx context.Context, s Settings, task Task) (*Tables, error) {
	plan, err := Prepare(ctx, s)
	if err != nil {
		return nil, err
	}
	defer plan.Release()
	job, err := plan.Job(task)
	if err != nil {
		return nil, err
	}
	return job.Collect(ctx)
}

// Collect runs the job and returns its tables. It writes nothing.
func (j *Job) Collect(ctx context.Context) (*Tables, error) {
	t := new(Tables)
	outcome, err := j.Run(ctx, Output{Observe: func(b results.Batch) error {
		return cmp.Or(
			results.RiskTable.Append(&t.Risk, b), results.PortfoliosTable.Append(&t.Portfolios, b), results.ForecastsTable.Append(&t.Forecasts, b),
			results.BacktestsTable.Append(&t.Backtests, b), results.ScorecardTable.Append(&t.Scorecard, b), results.ContributionsTable.Append(&t.Contributions, b),
			results.StressTable.Append(&t.Stress, b), results.BreachesTable.Append(&t.Breaches, b), results.QualityTable.Append(&t.Quality, b),
		)
	}})
	if err != nil {
		return nil, err
	}
	t.Outcome = outcome
	return t, nil
}
