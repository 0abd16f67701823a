package study

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// subject is a distribution whose risk a study estimates.
type subject struct {
	name string
	law  loss.Continuous
	// losses is the window that the law was fitted to, if it was.
	losses []float64
	// span is the window of the paper's grid, if the subject is a paper's.
	span string
}

// The papers' distributions, named by the flag that states them.
var (
	yearlyNormal   = subject{name: "returns normal:mean=0.15:sd=0.2", law: loss.Normal{Mu: -0.15, Sigma: 0.2}}
	dailyNormal    = subject{name: "returns normal:mean=0.0005:sd=0.011", law: loss.Normal{Mu: -0.0005, Sigma: 0.011}}
	normalClaim    = subject{name: "losses normal:mean=3:sd=1", law: loss.Normal{Mu: 3, Sigma: 1}}
	lognormalClaim = subject{name: "losses lognormal:mu=0:sigma=0.5", law: loss.LogNormal{Sigma: 0.5}}
	gammaClaim     = subject{name: "losses gamma:shape=1:rate=1", law: loss.Gamma{Shape: 1, Rate: 1}}
)

func (s subject) on(span string) subject {
	s.span = span
	return s
}

// family returns the second word of the name, without any keys.
func (s subject) family() string {
	_, spec, _ := strings.Cut(s.name, " ")
	family, _, _ := strings.Cut(spec, ":")
	return family
}

// fitted returns the subject of a family fitted to a window.
func fitted(family loss.Family, losses []float64) (subject, error) {
	law, err := loss.Case{Losses: losses}.Fit(family)
	if err != nil {
		return subject{}, pipeline.InputError{Err: err}
	}
	continuous, varies := law.(loss.Continuous)
	if !varies {
		return subject{}, pipeline.InputError{Err: errors.New("the portfolio's losses are all equal, so there is no distribution to study; use a window in which prices move")}
	}
	return subject{name: "fitted " + string(family), law: continuous, losses: losses}, nil
}

// chooseSubjects returns the user's distribution or else the paper's, and tells the job which.
func (st Study) chooseSubjects(ctx context.Context, s Settings, job *pipeline.Job) ([]subject, error) {
	stated, held := s.Stated != pipeline.Stated{}, len(s.Prices)+len(s.Weights)+len(s.Portfolio) > 0
	subjects := st.subjects
	switch {
	case len(subjects) == 0:
		return nil, nil
	case stated && held:
		return nil, pipeline.InputError{Err: errors.New("a stated distribution takes the place of prices and holdings; give --returns or --losses, or --prices, but not both")}
	case held:
		own, err := st.readPortfolio(ctx, s.Settings, job)
		return []subject{own}, err
	case stated:
		law, err := s.Law()
		if err != nil {
			return nil, err
		}
		subjects = []subject{{name: "returns " + s.Returns, law: law}}
		if s.Losses != "" {
			subjects[0].name = "losses " + s.Losses
		}
	}
	if len(subjects) == 1 && !st.draws {
		job.Manifest.Notes = []string{fmt.Sprintf("The distribution is that of --%s.", subjects[0].name)}
	}
	return subjects, nil
}

// readPortfolio fits a normal to the one portfolio of the settings.
func (st Study) readPortfolio(ctx context.Context, s pipeline.Settings, job *pipeline.Job) (subject, error) {
	if s.Methods, s.Measures = []string{"parametric"}, []loss.Measure{loss.VaR}; st.draws {
		s.Window = 2
	}
	plan, err := pipeline.Prepare(ctx, s)
	if err != nil {
		return subject{}, err
	}
	defer plan.Release()
	if plan.Len() != 1 {
		return subject{}, pipeline.InputError{Err: fmt.Errorf("--portfolio holds %d portfolios, and a study takes one; leave the others out", plan.Len())}
	}
	c, err := plan.Case(0, pipeline.Method{WholeHistory: st.draws})
	if err != nil {
		return subject{}, pipeline.InputError{Err: err}
	}
	risk, err := plan.Job(pipeline.Risk)
	if err != nil {
		return subject{}, err
	}
	read := risk.Manifest
	note := fmt.Sprintf("The study rests on the portfolio's %d daily losses up to %v.", len(c.Losses), plan.AsOf())
	if !st.draws && !st.readsWindow {
		note += " It takes the normal fitted to them as the truth."
	}
	job.Findings = risk.Findings
	job.Manifest = results.Manifest{Synthetic: read.Synthetic, AsOf: read.AsOf, Inputs: read.Inputs, Timings: read.Timings, Notes: append(read.Notes, note)}
	return fitted(loss.NormalFamily, c.Losses)
}

// deviation returns the standard deviation of the subject with that name.
func (l *lab) deviation(name string) float64 {
	return where(l.subjects, func(s subject) bool { return s.name == name })[0].law.StdDev()
}
