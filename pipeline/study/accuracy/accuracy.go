// Package accuracy is the study that compares methods, over many portfolios, with
// a large Monte Carlo reference.
package accuracy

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

// Truth is the joint law of the assets in the reference.
type Truth string

// The truths.
const (
	NormalTruth    Truth = "normal"
	TTruth         Truth = "t"
	BootstrapTruth Truth = "bootstrap"
)

// The labels, in the table risk, of the reference and of the exact value that it converges to.
const referenceLabel, limitLabel = "reference", "closed-form"

// Study is the settings of one comparison. Start from [Defaults]. Models are
// fitted on the whole history, and historical simulation keeps its window.
type Study struct {
	pipeline.Settings
	Truth        Truth `json:"truth"`
	TruthSamples int   `json:"truth-samples"`
	// TruthDF is the degrees of freedom of a t truth. Zero means 5.
	TruthDF float64 `json:"truth-df"`
}

// Defaults returns the settings of the full study.
func Defaults() Study {
	a := Study{Settings: pipeline.Defaults(), Truth: NormalTruth, TruthSamples: 10_000_000}
	a.Random, a.Levels = 100_000, []loss.Level{0.95, 0.99, 0.995}
	a.Methods = []string{"parametric", "historical", "mc", "is", "dmm:dist=normal", "iqae", "mlae", "qae"}
	return a
}

// Job reads the prices and returns the study's job. The caller calls release when the job has run.
func (a Study) Job(ctx context.Context) (job *pipeline.Job, release func(), err error) {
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
	t := &tally{study: a, plan: plan, methods: methods}
	job.Manifest.Command, job.Begin, job.Gather, job.Conclude = "study accuracy", t.begin, t.gather, t.conclude
	return job, plan.Release, nil
}

// resolved returns the study's settings with the defaults that the plan chose.
func (a Study) resolved(planned json.RawMessage) (json.RawMessage, error) {
	filled := Study{Truth: a.Truth, TruthSamples: a.TruthSamples, TruthDF: a.TruthDF}
	if err := json.Unmarshal(planned, &filled.Settings); err != nil {
		return nil, err
	}
	filled.Methods = a.Methods
	return json.Marshal(filled)
}

// methods returns the reference, its limit, and then the methods under study.
func (a Study) methods() ([]pipeline.Method, error) {
	mc, limit := &classical.MonteCarlo{Samples: a.TruthSamples, Workers: a.Workers}, loss.Estimator(classical.Parametric{})
	switch a.Truth {
	case NormalTruth:
	case TTruth:
		mc.Family, mc.DF = loss.TFamily, cmp.Or(a.TruthDF, 5)
		limit = fixedT{df: mc.DF}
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
		{Label: referenceLabel, Estimator: ownStream{mc}, WholeHistory: true},
		{Label: limitLabel, Estimator: limit, WholeHistory: true},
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

// ownStream keeps the reference's draws apart from those of mc, which would otherwise be their first part.
type ownStream struct{ mc *classical.MonteCarlo }

func (ownStream) apart(c loss.Case) loss.Case {
	c.Seed = c.Seed.For(referenceLabel)
	return c
}

func (r ownStream) Measures() []loss.Measure { return r.mc.Measures() }

func (r ownStream) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	return r.mc.Estimate(ctx, r.apart(c), asks)
}

func (r ownStream) EstimateBatch(ctx context.Context, cases []loss.Case, asks []loss.Ask) []loss.Answer {
	cases = slices.Clone(cases)
	for i := range cases {
		cases[i] = r.apart(cases[i])
	}
	return r.mc.EstimateBatch(ctx, cases, asks)
}

func (r ownStream) Model(c loss.Case, level loss.Level) (loss.Distribution, error) {
	return r.mc.Model(r.apart(c), level)
}

// fixedT is the exact measures of a t with the case's mean and variance.
type fixedT struct{ df float64 }

func (fixedT) Measures() []loss.Measure { return loss.AllMeasures() }

func (t fixedT) Estimate(_ context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	model, err := c.Fit(loss.NormalFamily)
	if err != nil {
		return nil, err
	}
	if model.StdDev() > 0 {
		model = loss.StudentT{Mu: model.Mean(), Sigma: model.StdDev(), DF: t.df}
	}
	return loss.Exact(model, asks), nil
}
