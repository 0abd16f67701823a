package study

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// AccuracyTruth is the joint law of the assets in the reference.
type AccuracyTruth string

// The truths.
const (
	NormalTruth    AccuracyTruth = "normal"
	TTruth         AccuracyTruth = "t"
	BootstrapTruth AccuracyTruth = "bootstrap"
)

// The labels, in the table risk, of the reference and of the exact value that it converges to.
const accuracyReference, accuracyLimit = "reference", "closed-form"

// Accuracy compares methods, over many portfolios, with a large Monte Carlo
// reference. Start from [AccuracyDefaults]. Models are fitted on the whole
// history, and historical simulation keeps its window.
type Accuracy struct {
	pipeline.Settings
	Truth        AccuracyTruth `json:"truth"`
	TruthSamples int           `json:"truth-samples"`
	// TruthDF is the degrees of freedom of a t truth. Zero means 5.
	TruthDF float64 `json:"truth-df"`
}

// AccuracyDefaults returns the settings of the full study.
func AccuracyDefaults() Accuracy {
	a := Accuracy{Settings: pipeline.Defaults(), Truth: NormalTruth, TruthSamples: 10_000_000}
	a.Random, a.Levels = 100_000, []loss.Level{0.95, 0.99, 0.995}
	a.Methods = []string{"parametric", "historical", "mc", "is", "dmm:dist=normal", "iqae", "mlae", "qae"}
	return a
}

// Job reads the prices and returns the study's job. The caller calls release when the job has run.
func (a Accuracy) Job(ctx context.Context) (job *pipeline.Job, release func(), err error) {
	methods, err := a.methods()
	if err != nil {
		return nil, nil, pipeline.InputError{Err: err}
	}
	s := a.Settings
	s.Methods, s.Custom = nil, methods
	plan, err := pipeline.Prepare(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	if job, err = plan.Job(pipeline.Risk); err == nil {
		job.Manifest.Settings, err = a.resolved(job.Manifest.Settings)
	}
	if err != nil {
		plan.Release()
		return nil, nil, err
	}
	tally := newAccuracyTally(a, plan, methods)
	job.Manifest.Command, job.Begin, job.Gather, job.Conclude = "study accuracy", tally.begin, tally.gather, tally.conclude
	return job, plan.Release, nil
}

// resolved returns the study's settings with the defaults that the plan chose.
func (a Accuracy) resolved(planned json.RawMessage) (json.RawMessage, error) {
	filled := Accuracy{Truth: a.Truth, TruthSamples: a.TruthSamples, TruthDF: a.TruthDF}
	if err := json.Unmarshal(planned, &filled.Settings); err != nil {
		return nil, err
	}
	filled.Methods = a.Methods
	return json.Marshal(filled)
}

// methods returns the reference, its limit, and then the methods under study.
func (a Accuracy) methods() ([]pipeline.Method, error) {
	mc, limit := &classical.MonteCarlo{Samples: a.TruthSamples, Workers: a.Workers}, loss.Estimator(classical.Parametric{})
	switch a.Truth {
	case NormalTruth:
	case TTruth:
		mc.Family, mc.DF = loss.TFamily, cmp.Or(a.TruthDF, 5)
		limit = accuracyFixedT{df: mc.DF}
	case BootstrapTruth:
		mc.Family, limit = loss.EmpiricalFamily, classical.Historical{}
	default:
		return nil, fmt.Errorf("--truth is %q; use normal, t or bootstrap", a.Truth)
	}
	if a.TruthDF != 0 && a.Truth != TTruth {
		return nil, fmt.Errorf("--truth-df %v needs --truth t", a.TruthDF)
	}
	if err := mc.Validate(); err != nil {
		return nil, fmt.Errorf("--truth-samples or --truth-df: %w", err)
	}
	methods := []pipeline.Method{
		{Label: accuracyReference, Estimator: accuracyOwnStream{mc}, WholeHistory: true},
		{Label: accuracyLimit, Estimator: limit, WholeHistory: true},
	}
	for _, spec := range a.Methods {
		m, err := pipeline.ParseMethod(spec)
		if err != nil {
			return nil, fmt.Errorf("--methods: %w", err)
		}
		inner := m.Estimator
		if filtered, ok := inner.(classical.Filtered); ok {
			inner = filtered.Estimator
		}
		_, windowed := inner.(classical.Historical)
		m.WholeHistory = !windowed
		methods = append(methods, m)
	}
	return append(methods, a.Custom...), nil
}

// accuracyOwnStream keeps the reference's draws apart from those of mc, which would otherwise be their first part.
type accuracyOwnStream struct{ mc *classical.MonteCarlo }

func (accuracyOwnStream) apart(c loss.Case) loss.Case {
	c.Seed = c.Seed.For(accuracyReference)
	return c
}

func (r accuracyOwnStream) Measures() []loss.Measure { return r.mc.Measures() }

func (r accuracyOwnStream) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	return r.mc.Estimate(ctx, r.apart(c), asks)
}

func (r accuracyOwnStream) EstimateBatch(ctx context.Context, cases []loss.Case, asks []loss.Ask) []loss.Answer {
	cases = slices.Clone(cases)
	for i := range cases {
		cases[i] = r.apart(cases[i])
	}
	return r.mc.EstimateBatch(ctx, cases, asks)
}

func (r accuracyOwnStream) Model(c loss.Case, level loss.Level) (loss.Distribution, error) {
	return r.mc.Model(r.apart(c), level)
}

// accuracyFixedT is the exact measures of a t with the case's mean and variance.
type accuracyFixedT struct{ df float64 }

func (accuracyFixedT) Measures() []loss.Measure { return loss.AllMeasures() }

func (t accuracyFixedT) Estimate(_ context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	model, err := c.Fit(loss.NormalFamily)
	if err != nil {
		return nil, err
	}
	if model.StdDev() > 0 {
		model = loss.StudentT{Mu: model.Mean(), Sigma: model.StdDev(), DF: t.df}
	}
	return loss.Exact(model, asks), nil
}
