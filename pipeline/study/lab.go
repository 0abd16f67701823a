package study

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

// lab is one run of a study: what it was given, and what it has found so far.
type lab struct {
	Settings
	ctx      context.Context
	subjects []subject
	methods  []method

	tables   results.Shard
	findings []string
	figures  []results.Figure
}

func (l *lab) found(format string, args ...any) {
	l.findings = append(l.findings, fmt.Sprintf(format, args...))
}

// method is what the user asked for, and the spec that runs, with the study's own keys.
type method struct {
	pipeline.Method
	spec string
}

func (m method) name() string {
	name, _, _ := strings.Cut(m.spec, ":")
	return name
}

// inProse keeps the name "is" from being read as a verb.
func inProse(label string) string {
	if label == "is" {
		return "importance sampling"
	}
	return label
}

func (m method) has(key string) bool { return strings.Contains(m.spec, ":"+key+"=") }
func (m method) quantum() bool       { return slices.Contains(quantumMethods, m.name()) }

func (m method) gives(measure loss.Measure) bool {
	return slices.Contains(m.Estimator.Measures(), measure)
}

// methodNotes says once what the methods lack, and that circuits are simulated.
func (l *lab) methodNotes() (notes []string) {
	for _, m := range l.methods {
		for _, measure := range l.Measures {
			if !m.gives(measure) {
				notes = append(notes, fmt.Sprintf("%s has no %s.", m.Label, measure))
			}
		}
	}
	if slices.ContainsFunc(l.methods, method.quantum) {
		notes = append(notes, "The quantum circuits are simulated: they count oracle calls, and are no faster than mc.")
	}
	return notes
}

// setup is one method's estimate of one measure of one distribution.
type setup struct {
	method
	subject subject
	ask     loss.Ask
}

// with sets a key of the method, unless it is set already or the value is "".
func (s setup) with(key string, value any) setup {
	if !s.has(key) && value != "" {
		s.spec += fmt.Sprintf(":%s=%v", key, value)
	}
	return s
}

func (s setup) measure() string { return string(s.ask.Measure) }
func (s setup) level() float64  { return float64(s.ask.Level) }
func (s setup) exact() float64  { return s.ask.Of(s.subject.law) }

func (s Settings) ask(measure loss.Measure, level loss.Level) loss.Ask {
	if measure == loss.RVaR {
		return loss.Ask{Measure: measure, Level: level, Upper: s.RVaRUpper}
	}
	return loss.Ask{Measure: measure, Level: level}
}

// setups lists every subject, measure, level and method, with the methods changing fastest.
func (l *lab) setups() (all []setup) {
	for _, subject := range l.subjects {
		for _, measure := range l.Measures {
			for _, level := range l.Levels {
				for _, m := range l.methods {
					if m.gives(measure) {
						all = append(all, setup{m, subject, l.ask(measure, level)})
					}
				}
			}
		}
	}
	return all
}

// repeat estimates the subject's measure once a trial.
func (l *lab) repeat(s setup) (series, error) {
	return l.repeatOn(s, func(int) loss.Case { return loss.Case{Stated: s.subject.law} })
}

// repeatOn is repeat with a case of its own for each trial.
func (l *lab) repeatOn(s setup, caseOf func(trial int) loss.Case) (series, error) {
	exact := s.exact()
	return l.trials(s, exact, func(e loss.Estimator, trial int, stream loss.Stream) (quantum.Detail, error) {
		c := caseOf(trial)
		c.Seed, c.Own = stream, stream
		if q, ok := e.(quantum.Estimator); ok {
			return q.Explain(l.ctx, c, s.ask)
		}
		if mc, ok := e.(*classical.MonteCarlo); ok {
			mc.Workers = 1
		}
		answer := loss.EstimateAll(l.ctx, e, []loss.Case{c}, []loss.Ask{s.ask})[0]
		if answer.Err != nil {
			return quantum.Detail{}, answer.Err
		}
		return quantum.Detail{Estimate: answer.Estimates[0], Exact: exact}, nil
	})
}

// trials runs the trials of a setup on all workers. Each has its own estimator,
// and a stream that depends on the seed, the setup and its number alone.
func (l *lab) trials(s setup, exact float64, try func(e loss.Estimator, trial int, stream loss.Stream) (quantum.Detail, error)) (series, error) {
	stream := loss.Stream(l.Seed).For(s.subject.name).For(s.spec).For(fmt.Sprint(s.ask))
	got := series{exact, make([]quantum.Detail, l.Trials)}
	team, ctx := errgroup.WithContext(l.ctx)
	team.SetLimit(cmp.Or(l.Workers, runtime.GOMAXPROCS(0)))
	for trial := 0; trial < l.Trials && ctx.Err() == nil; trial++ {
		team.Go(func() error {
			m, err := pipeline.ParseMethod(s.spec)
			if err != nil {
				return err
			}
			if got.trials[trial], err = try(m.Estimator, trial, stream.At(trial)); err != nil {
				return fmt.Errorf("%s: %w", s.spec, err)
			}
			return nil
		})
	}
	if err := team.Wait(); err != nil && l.ctx.Err() == nil {
		return series{}, pipeline.InputError{Err: fmt.Errorf("--methods: %w", err)}
	}
	return got, l.ctx.Err()
}
