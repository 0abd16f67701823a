package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

// Method is an estimator under the label that it has in every table.
type Method struct {
	Label     string
	Estimator loss.Estimator
	// Note goes with each of its results, such as that they are simulated.
	Note string
	// WholeHistory makes its risk rest on every day that all assets share, in
	// place of the window. A backtest always uses the window.
	WholeHistory bool
}

type methodEntry struct {
	name, summary string
	build         func(*spec) loss.Estimator
}

// methodTable is the one place where a name becomes an estimator.
var methodTable = []methodEntry{
	{"parametric", "exact measures of a fitted distribution", parametric},
	{"historical", "measures of the window's own losses", historical(classical.OrderQuantile)},
	{"fhs", "filtered historical simulation", historical(classical.UnbiasedQuantile)},
	{"mc", "Monte Carlo over joint scenarios", monteCarlo},
	{"is", "importance sampling", importance},
	{"dmm", "VaR bounds from moments", momentBounds},
	{"iqae", "iterative amplitude estimation (simulated)", amplitudeEstimation(quantum.IQAE)},
	{"mlae", "maximum-likelihood amplitude estimation (simulated)", amplitudeEstimation(quantum.MLAE)},
	{"qae", "canonical amplitude estimation (simulated)", amplitudeEstimation(quantum.QAE)},
	{"qsp", "quantum signal processing (simulated)", amplitudeEstimation(quantum.QSP)},
}

// MethodNames returns the names that a spec can start with, and a few words on each.
func MethodNames() (names, summaries []string) {
	for _, entry := range methodTable {
		names, summaries = append(names, entry.name), append(summaries, entry.summary)
	}
	return names, summaries
}

// ParseMethod builds the method of a spec such as "mc:samples=1000000:dist=t".
func ParseMethod(text string) (Method, error) {
	s := parseSpec(text)
	names, _ := MethodNames()
	i := slices.Index(names, s.name)
	if i < 0 {
		return Method{}, fmt.Errorf("unknown method %q; use %s", s.name, alternatives(names))
	}
	m := Method{Label: strings.TrimSpace(text), Estimator: methodTable[i].build(s)}
	if _, simulated := m.Estimator.(quantum.Estimator); simulated {
		m.Note = simulatedNote
	}
	volatility, filtered := volatility(s)
	err := cmp.Or(s.check(), volatility.Validate())
	if validator, ok := m.Estimator.(interface{ Validate() error }); ok && err == nil {
		err = validator.Validate()
	}
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", m.Label, err)
	}
	if filtered {
		m.Estimator = classical.Filtered{Estimator: m.Estimator, Volatility: volatility}
	}
	return m, nil
}

func parametric(s *spec) loss.Estimator {
	return classical.Parametric{Family: choose(s, "dist", loss.NormalFamily, loss.TFamily, loss.SkewNormalFamily)}
}

func historical(fallback classical.QuantileRule) func(*spec) loss.Estimator {
	return func(s *spec) loss.Estimator {
		if s.text("quantile") == "" {
			return classical.Historical{Quantile: fallback}
		}
		return classical.Historical{Quantile: choose(s, "quantile", classical.OrderQuantile, classical.LinearQuantile, classical.UnbiasedQuantile)}
	}
}

func monteCarlo(s *spec) loss.Estimator {
	const bootstrap loss.Family = "bootstrap"
	m := &classical.MonteCarlo{Samples: s.count("samples"), Family: choose(s, "dist", loss.NormalFamily, loss.TFamily, bootstrap), DF: s.positive("df")}
	if m.Family == bootstrap {
		m.Family = loss.EmpiricalFamily
	}
	return m
}

func importance(s *spec) loss.Estimator { return classical.Importance{Samples: s.count("samples")} }

func momentBounds(s *spec) loss.Estimator {
	return classical.MomentBounds{
		Moments: s.count("moments"),
		Normal:  choose(s, "dist", loss.EmpiricalFamily, loss.NormalFamily) == loss.NormalFamily,
		Upper:   choose(s, "point", "mid", "upper") == "upper",
	}
}

// volatility reads the filter's keys, which every method has.
func volatility(s *spec) (v classical.Volatility, filtered bool) {
	kind := choose(s, "vol", "none", "ewma", "gjr", "garch")
	if s.name == "fhs" && s.text("vol") == "" {
		kind = "gjr"
	}
	if s.text("lambda") != "" && kind != "ewma" {
		s.fail("lambda needs vol=ewma")
	}
	if s.text("vol-alpha")+s.text("vol-gamma")+s.text("vol-beta") != "" && kind != "gjr" {
		s.fail("vol-alpha, vol-gamma and vol-beta need vol=gjr")
	}
	switch kind {
	case "ewma":
		lambda := s.number("lambda", 0.94)
		if lambda <= 0 || lambda >= 1 {
			s.fail("lambda=%v is out of range; use one between 0 and 1, such as 0.94", lambda)
		}
		v = classical.EWMA(lambda)
	case "gjr":
		v = classical.GJR()
		v.Alpha, v.Gamma, v.Beta = s.number("vol-alpha", v.Alpha), s.number("vol-gamma", v.Gamma), s.number("vol-beta", v.Beta)
	case "garch":
		v = classical.GARCH()
	}
	return v, kind != "none"
}

// unfiltered returns the estimator inside any volatility filter.
func unfiltered(e loss.Estimator) (inner loss.Estimator, filtered bool) {
	if filter, ok := e.(classical.Filtered); ok {
		return filter.Estimator, true
	}
	return e, false
}

// methods returns the parsed methods and then the custom ones.
func (s Settings) methods() ([]Method, error) {
	var methods []Method
	for _, text := range s.Methods {
		m, err := ParseMethod(text)
		if err != nil {
			return nil, fmt.Errorf("--methods: %w", err)
		}
		inner, _ := unfiltered(m.Estimator)
		if mc, ok := inner.(*classical.MonteCarlo); ok {
			mc.Workers = s.workers()
		}
		methods = append(methods, m)
	}
	methods = append(methods, s.Custom...)
	labels := make([]string, len(methods))
	for i, m := range methods {
		if labels[i] = m.Label; m.Label == "" || m.Estimator == nil {
			return nil, fmt.Errorf("method %d needs both a label and an estimator", i+1)
		}
	}
	return methods, checkList("--methods", labels)
}

// methodNotes says once what the methods lack and which are simulated.
func methodNotes(methods []Method, measures []loss.Measure) (notes []string) {
	var simulated []string
	for _, m := range methods {
		lacking := slices.DeleteFunc(slices.Clone(measures), func(measure loss.Measure) bool {
			return slices.Contains(m.Estimator.Measures(), measure)
		})
		if len(lacking) > 0 {
			notes = append(notes, fmt.Sprintf("The method %s does not give the measure %s.", m.Label, alternatives(lacking)))
		}
		if m.Note == simulatedNote {
			simulated = append(simulated, m.Label)
		}
	}
	if len(simulated) > 0 {
		notes = append(notes, fmt.Sprintf("The quantum circuits (%s) are simulated: they count oracle calls, and are no faster than mc.", strings.Join(simulated, ", ")))
	}
	return notes
}
