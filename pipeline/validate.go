package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Sign says how a file writes VaR and ES.
type Sign string

// The signs. With the empty one, each column has the sign of most of its numbers.
const (
	AsLoss   Sign = "loss"   // positive
	AsReturn Sign = "return" // negative
)

// Validation is a file of forecasts made elsewhere, and how to test them.
type Validation struct {
	File string `json:"file"`
	// Levels has one level for all VaR columns, one for each, or those that their headings name.
	Levels    []loss.Level     `json:"levels"`
	Sign      Sign             `json:"var-sign"`
	DateOrder ingest.DateOrder `json:"date-order"`
	// Tests are all by default.
	Tests []backtest.Test `json:"tests"`
	Seed  uint64          `json:"seed"`
}

// Job reads the file and returns the job that backtests it.
func (v Validation) Job(ctx context.Context) (*Job, error) {
	job, err := v.job(ctx)
	if err != nil {
		return nil, asInput(ctx, err)
	}
	return job, nil
}

func (v Validation) job(ctx context.Context) (*Job, error) {
	if v.Sign != "" && v.Sign != AsLoss && v.Sign != AsReturn {
		return nil, fmt.Errorf("--var-sign is %q; use loss or return", v.Sign)
	}
	if len(v.Levels) == 0 {
		return nil, fmt.Errorf("the level of the forecasts in %s is needed; give it as in --levels 0.99", v.File)
	}
	if err := checkTests(v.Tests); err != nil {
		return nil, err
	}
	v.Tests = Settings{Tests: v.Tests}.tests(1)
	file, err := ingest.ReadForecasts(ctx, v.File, ingest.Options{DateOrder: v.DateOrder})
	if err != nil {
		return nil, err
	}
	job := &Job{Manifest: results.Manifest{Command: "validate", Inputs: manifestInputs(file.Input)}, Findings: file.Findings}
	tracks, err := v.tracks(file, job)
	if err != nil {
		return nil, err
	}
	job.Conclude = func(ctx context.Context, _ *results.Manifest) (results.Shard, error) { return v.judge(ctx, tracks) }
	job.Manifest.Settings, err = json.Marshal(v)
	return job, err
}

// tracks turns the columns into positive losses, and tells the job what was assumed and what is doubtful.
func (v Validation) tracks(file *ingest.Forecasts, job *Job) ([]track, error) {
	var tracks []track
	losses := slices.Clone(file.Outcomes)
	if file.Outcome != ingest.Loss {
		floats.Scale(-1, losses)
	}
	date := func(i int) (none results.Maybe[data.Date]) {
		if file.Dates == nil {
			return none
		}
		return results.Some(file.Dates[i])
	}
	levels, err := v.levelsOf(file.Models)
	if err != nil {
		return nil, err
	}
	warn := func(kind, model, detail string) {
		job.Findings = slices.Insert(job.Findings, 0, ingest.Finding{Undated: true, Kind: kind, Detail: model + ": " + detail, Warn: true})
	}
	for i, model := range file.Models {
		t := track{portfolio: strings.TrimSuffix(filepath.Base(v.File), filepath.Ext(v.File)), method: model.Name, date: date}
		var sign Sign
		t.Level, t.Losses = levels[i], losses
		t.VaR, sign = v.asLosses(model.VaR)
		t.ES, _ = v.asLosses(model.ES)
		t.note = map[Sign]string{AsLoss: "VaR read as a positive loss", AsReturn: "VaR read as a negative return"}[sign]
		job.Manifest.Notes = append(job.Manifest.Notes, fmt.Sprintf("%s: %v %s, against the %s column.", model.Name, t.Level, t.note, file.Outcome))
		series := t.complete()
		if blank := len(losses) - len(series.Losses); blank > 0 {
			warn("missing_forecast", model.Name, fmt.Sprintf("%d of the %d rows have no VaR and are left out, whatever their losses", blank, len(losses)))
		}
		if doubt := doubtAbout(series); doubt != "" {
			warn("exception_rate", model.Name, doubt)
		}
		tracks = append(tracks, t)
	}
	return tracks, nil
}

func (v Validation) asLosses(column []float64) ([]float64, Sign) {
	balance := 0
	for _, x := range column {
		if !math.IsNaN(x) {
			balance += cmp.Compare(x, 0)
		}
	}
	if v.Sign == AsLoss || v.Sign == "" && balance >= 0 {
		return column, AsLoss
	}
	column = slices.Clone(column)
	floats.Scale(-1, column)
	return column, AsReturn
}

// doubtAbout describes an exception rate that a poor model would hardly give, but a misread file would.
func doubtAbout(s backtest.Series) string {
	exceptions, days := 0.0, float64(len(s.Losses))
	for i, x := range s.Losses {
		if x > s.VaR[i] {
			exceptions++
		}
	}
	rate, law := exceptions/days, distuv.Binomial{N: days, P: s.Level.Tail()}
	found := fmt.Sprintf("%.3g%% of the days are exceptions, and at %v about %.3g%% should be", 100*rate, s.Level, 100*s.Level.Tail())
	switch {
	case days == 0 || rate < 2.5*law.P && rate > law.P/2.5 || min(law.CDF(exceptions), law.Survival(exceptions-1)) > 0.005:
		return ""
	case rate > 0.3:
		return found + "; check the sign (--var-sign), and that VaR and outcomes have the same units"
	case exceptions == 0:
		return found + "; check --levels, and that VaR and outcomes have the same units"
	}
	nearest := slices.MinFunc(usualLevels, func(a, b loss.Level) int {
		return cmp.Compare(math.Abs(math.Log(a.Tail()/rate)), math.Abs(math.Log(b.Tail()/rate)))
	})
	return fmt.Sprintf("%s; check --levels, for that would suit a level near %v", found, nearest)
}

func (v Validation) judge(ctx context.Context, tracks []track) (results.Shard, error) {
	judge, parts := &backtest.Judge{Seed: loss.Stream(v.Seed)}, make([]*rows, len(tracks))
	for i, t := range tracks {
		if err := ctx.Err(); err != nil {
			return results.Shard{}, err
		}
		parts[i] = new(rows)
		parts[i].addBacktest(t, judge, v.Tests)
		parts[i].addForecasts(t, nil, 0)
	}
	rankScores(parts)
	t := &tables{mem: memory.DefaultAllocator}
	t.addBacktests(parts, true)
	return t.done(parts...)
}
