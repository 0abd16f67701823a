package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func distributionsStudy() Study {
	s := defaults(50, 0.95, "mc", "iqae")
	s.Levels = append(s.Levels, 0.99)
	return Study{
		Name: "distributions", Summary: "How far the model and its loading move the risk, against how far the method does",
		Defaults: s, Uses: usual(),
		subjects: []subject{
			yearlyNormal,
			{name: "returns skew-normal:location=0.15:scale=0.2:shape=-4", law: loss.SkewNormal{Location: -0.15, Scale: 0.2, Shape: 4}},
			{name: "returns t:mean=0.15:sd=0.2:df=3", law: loss.StudentT{Mu: -0.15, Sigma: 0.2, DF: 3}},
		},
		allowed: statableMethods, varies: []string{"dist"}, readsWindow: true, run: runDistributions,
	}
}

const exactLoading loss.Family = "exact"

type distributionsRow struct {
	Distribution string                `col:"distribution"`
	Measure      string                `col:"measure"`
	Level        float64               `col:"level"`
	Method       string                `col:"method"`
	Loading      results.Maybe[string] `col:"loading"`
	Exact        float64               `col:"exact"`
	Mean         float64               `col:"mean"`
	// ModelShift is the distance from a normal with the same mean and standard deviation.
	ModelShift   float64                `col:"model_shift"`
	LoadingError results.Maybe[float64] `col:"loading_error"`
	MethodError  float64                `col:"method_error"`
	Family       string                 `col:"family"`
}

func runDistributions(l *lab) error {
	if losses := l.subjects[0].losses; losses != nil {
		for _, family := range []loss.Family{loss.SkewNormalFamily, loss.TFamily} {
			model, err := fitted(family, losses)
			if err != nil {
				return err
			}
			l.subjects = append(l.subjects, model)
		}
	}
	var table sheet[distributionsRow]
	for _, s := range l.setups() {
		normal := loss.Normal{Mu: s.subject.law.Mean(), Sigma: s.subject.law.StdDev()}
		for _, loader := range loaders(s) {
			got, err := l.repeatOn(loader.setup, func(int) loss.Case { return loss.Case{Stated: loader.law} })
			if err != nil {
				return err
			}
			table.add(distributionsRow{
				Distribution: s.subject.name, Measure: s.measure(), Level: s.level(), Method: s.Label, Loading: results.When(s.quantum(), string(loader.family)),
				Exact: got.exact, Mean: got.mean(value), ModelShift: got.exact - s.ask.Of(normal),
				LoadingError: results.When(s.quantum(), got.loaded()-got.exact), MethodError: got.mean(estimationError), Family: s.subject.family(),
			}, got)
		}
	}
	describeDistributions(l, table.rows)
	l.chart(results.Figure{
		Title: "Risk under each distribution", X: linear("family", "Distribution"), Y: []results.Axis{linear("mean", "Mean estimate"+inLossUnits)},
		Series: []string{"method", "loading"}, Panels: []string{"measure", "level"},
	})
	return table.write(l, "distribution", "measure", "level", "method", "loading")
}

// loader is a way to put a subject on the register, and the law that the estimator is given for it.
type loader struct {
	family loss.Family
	setup  setup
	law    loss.Continuous
}

func loaders(s setup) []loader {
	law := s.subject.law
	all := []loader{{exactLoading, s, law}}
	if !s.quantum() {
		return all
	}
	// A fit keeps only the mean and standard deviation, and these two losses have the law's.
	// It fails if the mean loss is 100% or more, which no gross return can give.
	reach := law.StdDev() / math.Sqrt2
	if lognormal, err := fitted(loss.LogNormalFamily, []float64{law.Mean() - reach, law.Mean() + reach}); err == nil {
		all = append(all, loader{loss.LogNormalFamily, s, lognormal.law})
	}
	return append(all, loader{quantum.QGAN, s.with("dist", quantum.QGAN), law})
}

func describeDistributions(l *lab, rows []distributionsRow) {
	largest := func(rows []distributionsRow, f func(distributionsRow) float64) string {
		return fmt.Sprintf("%.2gσ", slices.Max(column(rows, func(r distributionsRow) float64 { return math.Abs(f(r)) / l.deviation(r.Distribution) })))
	}
	methods := column(groups(rows, func(r distributionsRow) string { return r.Method }), func(own []distributionsRow) string {
		return largest(own, func(r distributionsRow) float64 { return r.MethodError }) + " for " + own[0].Method
	})
	l.found("Against a normal of the same mean and spread, the model moves the risk by up to %s; the method's own mean error is at most %s.",
		largest(rows, func(r distributionsRow) float64 { return r.ModelShift }), listed(methods))
	loaded := where(rows, func(r distributionsRow) bool { return r.Loading.Valid })
	loadings := column(groups(loaded, func(r distributionsRow) string { return r.Loading.Value }), func(own []distributionsRow) string {
		return largest(own, func(r distributionsRow) float64 { return r.LoadingError.Value }) + " for " + own[0].Loading.Value
	})
	if len(loadings) > 0 {
		l.found("The loading moves it by up to %s.", listed(loadings))
	}
	if len(loadings) == 2 {
		l.found("Lognormal loading is left out, because no gross return has a mean loss of 100%% or more.")
	}
}
