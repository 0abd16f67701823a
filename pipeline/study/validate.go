package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

const (
	// maxTrials keeps the table of trials within a few gigabytes.
	maxTrials  = 100_000
	maxWorkers = 4096
	maxWindow  = 1_000_000
)

func (st Study) validate(s Settings) error {
	switch {
	case st.run == nil:
		return errors.New("the study is not one of study.All")
	case s.Trials < 1 || s.Trials > maxTrials:
		return fmt.Errorf("--trials %d is out of range; use 1 to %d", s.Trials, maxTrials)
	case s.Workers < 0 || s.Workers > maxWorkers:
		return fmt.Errorf("--workers %d is out of range; use 1 to %d", s.Workers, maxWorkers)
	case s.Window < 2 || s.Window > maxWindow:
		return fmt.Errorf("--window %d is out of range; use 2 to %d days", s.Window, maxWindow)
	case !(s.Amplitude >= 0 && s.Amplitude <= 1):
		return fmt.Errorf("--amplitude %v is not a probability; use one from 0 to 1", s.Amplitude)
	}
	return cmp.Or(
		checkEach(st, "levels", s.Levels, loss.Level.Validate),
		checkEach(st, "measures", s.Measures, s.validateAsks),
		checkEach(st, "df", s.DF, validateDF),
		checkKey(st, "iqae", "epsilon", s.Epsilon),
		checkKey(st, "mc", "samples", s.Samples),
		checkKey(st, "iqae", "qubits", s.Qubits),
		checkKey(st, "qae", "evaluation-qubits", s.EvaluationQubits),
		checkKey(st, "iqae", "shots", s.Shots),
		checkKey(st, "iqae:qubits=1", "noise", s.Noise),
		checkKey(st, "dmm", "moments", s.Moments),
	)
}

func (s Settings) validateAsks(measure loss.Measure) error {
	for _, level := range s.Levels {
		if err := s.ask(measure, level).Validate(); err != nil {
			return err
		}
	}
	return nil
}

func validateDF(df float64) error {
	if !(df > 2 && df <= 1000) {
		return fmt.Errorf("%v degrees of freedom are out of range; use more than 2 and at most 1000", df)
	}
	return nil
}

// checkEach refuses a list that the study uses if it is empty, or has a repeat or a bad value.
func checkEach[T comparable](st Study, flag string, values []T, check func(T) error) error {
	if !st.uses(flag) {
		return nil
	}
	for i, value := range values {
		if slices.Contains(values[:i], value) {
			return fmt.Errorf("--%s has %v twice; give it once", flag, value)
		}
		if err := check(value); err != nil {
			return fmt.Errorf("--%s: %w", flag, err)
		}
	}
	if len(values) == 0 && (flag != "epsilon" || len(st.Defaults.Epsilon) > 0) {
		return fmt.Errorf("--%s is empty; give at least one", flag)
	}
	return nil
}

// checkKey has a method that takes the key judge its values.
func checkKey[T comparable](st Study, judge, key string, values []T) error {
	return checkEach(st, key, values, func(value T) error {
		_, err := pipeline.ParseMethod(fmt.Sprintf("%s:%s=%v", judge, key, value))
		return errors.Unwrap(err)
	})
}

// methods parses the specs, and refuses those that the study cannot honour.
func (st Study) methods(s Settings) (methods []method, err error) {
	err = checkEach(st, "methods", s.Methods, func(text string) error {
		parsed, err := pipeline.ParseMethod(text)
		// Too large a circuit at the default qubits may be fine at the study's own, and a trial checks again.
		if small, smallErr := pipeline.ParseMethod(text + ":qubits=1"); smallErr == nil {
			parsed, err, parsed.Label = small, nil, strings.TrimSpace(text)
		}
		if err != nil {
			return err
		}
		m := method{Method: parsed, spec: strings.ToLower(strings.ReplaceAll(text, " ", ""))}
		methods = append(methods, m)
		return st.allows(m)
	})
	if err == nil && !slices.ContainsFunc(methods, func(m method) bool { return slices.ContainsFunc(s.Measures, m.gives) }) {
		err = errors.New("none of the methods gives one of the measures; change --methods or --measures")
	}
	return methods, err
}

func (st Study) allows(m method) error {
	if st.draws {
		return nil
	}
	_, filtered := m.Estimator.(classical.Filtered)
	switch {
	case !slices.Contains(st.allowed, m.name()):
		return fmt.Errorf("the study %s cannot run %s; use any of %s", st.Name, m.name(), strings.Join(st.allowed, ", "))
	case filtered:
		return fmt.Errorf("%s: the study %s has no history to filter; leave vol out", m.Label, st.Name)
	case m.has("dist") && m.name() != "dmm" && !strings.Contains(m.spec, ":dist="+string(quantum.QGAN)):
		return fmt.Errorf("%s: the study %s states the distribution; leave dist out, and choose one with --returns or --losses", m.Label, st.Name)
	}
	for _, key := range st.varies {
		if m.has(key) && st.uses(key) {
			return fmt.Errorf("%s: the study %s varies %s itself; leave that key out, and give its values as --%[3]s", m.Label, st.Name, key)
		} else if m.has(key) {
			return fmt.Errorf("%s: the study %s sets %s itself; leave that key out", m.Label, st.Name, key)
		}
	}
	return nil
}
