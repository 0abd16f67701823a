package study

import (
	"cmp"
	"slices"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

func momentsStudy() Study {
	s := defaults(1, 0.99, "dmm")
	s.Moments = upTo(1, 12)
	return Study{
		Name: "moments", Summary: "VaR bounds and CDF envelopes from 1 to 12 moments",
		Defaults: s, Uses: append([]string{"methods", "levels", "moments"}, subjectSettings...), subjects: []subject{dailyNormal},
		allowed: []string{"dmm"}, varies: []string{"moments"}, readsWindow: true, run: runMoments,
	}
}

type momentsRow struct {
	Method  string  `col:"method"`
	Level   float64 `col:"level"`
	Moments int64   `col:"moments"`
	// Matched is less than Moments if no distribution on the grid has them all.
	Matched int64   `col:"matched"`
	Lower   float64 `col:"lower"`
	Upper   float64 `col:"upper"`
	Width   float64 `col:"width"`
	// VaR is that of the stated distribution, or of the window's own losses.
	VaR  float64 `col:"var"`
	Note string  `col:"note"`
}

type envelopeRow struct {
	Method   string  `col:"method"`
	Moments  int64   `col:"moments"`
	Loss     float64 `col:"loss"`
	Least    float64 `col:"least"`
	Greatest float64 `col:"greatest"`
	CDF      float64 `col:"cdf"`
}

func runMoments(l *lab) error {
	c, actual := loss.Case{Stated: l.subjects[0].law}, loss.Distribution(l.subjects[0].law)
	if losses := l.subjects[0].losses; losses != nil {
		c, actual = loss.Case{Losses: losses}, loss.NewSample(losses)
	}
	asks := column(l.Levels, func(level loss.Level) loss.Ask { return l.ask(loss.VaR, level) })
	var rows []momentsRow
	var envelopes []envelopeRow
	for _, m := range l.methods {
		bounds := m.Estimator.(classical.MomentBounds)
		for _, bounds.Moments = range slices.Sorted(slices.Values(l.Moments)) {
			estimates, err := bounds.Estimate(l.ctx, c, asks)
			points, envelopeErr := bounds.Envelope(c)
			if err = cmp.Or(err, envelopeErr); err != nil || l.ctx.Err() != nil {
				return cmp.Or[error](l.ctx.Err(), pipeline.InputError{Err: err})
			}
			for i, e := range estimates {
				low, high := e.Interval.Lower, e.Interval.Upper
				rows = append(rows, momentsRow{m.Label, float64(asks[i].Level), int64(bounds.Moments), int64(e.Cost.Moments), low, high, high - low, asks[i].Of(actual), e.Note})
			}
			for _, p := range points {
				envelopes = append(envelopes, envelopeRow{m.Label, int64(bounds.Moments), p.Loss, p.Least, p.Greatest, 1 - actual.Survival(p.Loss)})
			}
		}
	}
	for _, s := range l.setups() {
		describeMoments(l, where(rows, func(r momentsRow) bool { return r.Method == s.Label && r.Level == s.level() }))
	}
	l.chart(results.Figure{
		Title: "VaR bounds against the number of moments", X: linear("moments", "Moments"),
		Y: []results.Axis{linear("var", "VaR"+inLossUnits), {Column: "lower"}, {Column: "upper"}}, Panels: []string{"method", "level"},
	})
	l.chart(results.Figure{
		Title: "Envelopes of the distribution function", Table: "envelopes", X: linear("loss", "Loss"+inLossUnits),
		Y: []results.Axis{linear("cdf", "P(L ≤ loss)"), {Column: "least"}, {Column: "greatest"}}, Panels: []string{"method", "moments"},
	})
	return cmp.Or(addTable(l, summaryTable, rows), addTable(l, "envelopes", envelopes))
}

func describeMoments(l *lab, rows []momentsRow) {
	trend := "only tighten"
	for i, row := range rows[1:] {
		if row.Lower < rows[i].Lower || row.Upper > rows[i].Upper {
			trend = "do not always tighten"
		}
	}
	first, last := rows[0], rows[len(rows)-1]
	l.found("At %v the bounds of %s %s: from [%.3g, %.3g] at order %d to [%.3g, %.3g] at order %d, the highest feasible one tried; the distribution's own VaR is %.3g.",
		loss.Level(first.Level), first.Method, trend, first.Lower, first.Upper, first.Matched, last.Lower, last.Upper, last.Matched, last.VaR)
}
