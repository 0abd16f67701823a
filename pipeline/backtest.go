package pipeline

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// scoredPeriods returns the periods that lie between --from and --to.
func (s Settings) scoredPeriods(w backtest.Windows, dates []data.Date) backtest.Periods {
	start, end := 0, len(dates)
	if s.From != nil {
		start = countThrough(dates, *s.From-1)
	}
	if s.To != nil {
		end = countThrough(dates, *s.To)
	}
	return w.Within(start, end)
}

// backtestPortfolio rolls one method through one portfolio's history.
func (f *flow) backtestPortfolio(team *crew, m Method, held *heldPortfolio, out *rows) {
	s := f.settings
	if !slices.Contains(m.Estimator.Measures(), loss.VaR) {
		return
	}
	measures := []loss.Measure{loss.VaR}
	if slices.Contains(s.Measures, loss.ES) && slices.Contains(m.Estimator.Measures(), loss.ES) {
		measures = append(measures, loss.ES)
	}
	windows, dates := f.windows(held, s.Window), f.dates(held)
	periods := s.scoredPeriods(windows, dates)
	forecasts := windows.Forecast(team.ctx, m.Estimator, s.asks(measures, measures), periods, team.each)
	defer forecasts.Release()
	if team.ctx.Err() != nil {
		return
	}
	t := track{portfolio: held.Name, method: m.Label, note: f.note(m), date: func(i int) results.Maybe[data.Date] {
		return results.Some(dates[windows.LastDay(periods.First+i)])
	}}
	t.Losses = windows.Outcomes(periods)
	if err := f.shortage(held.Portfolio, s.Window, "the window"); err != nil && !f.risk {
		out.fail(1, held.Name, m.Label, err)
	}
	if periods.Len() == 0 {
		t.note = joinNotes("no day to score has a whole window before it", t.note)
	}
	if i := slices.IndexFunc(forecasts.Details, func(a loss.Answer) bool { return a.Err != nil }); i >= 0 {
		t.failure = fmt.Errorf("for %v, %w", t.date(i).Value, forecasts.Details[i].Err)
	}
	for l, level := range s.Levels {
		first := l * len(measures)
		t.Level, t.VaR = level, forecasts.Values[first]
		if len(measures) > 1 {
			t.ES = forecasts.Values[first+1]
		}
		out.addBacktest(t, &f.judge, s.tests(f.Len()))
		if f.forecasts {
			out.addForecasts(t, forecasts.Details, first)
		}
	}
}

// track is one method's forecasts at one level. A missing forecast is NaN.
type track struct {
	backtest.Series
	portfolio, method, note string
	date                    func(i int) results.Maybe[data.Date]
	// failure is why the first forecast that failed did so.
	failure error
}

// complete returns the series without the periods that have no VaR.
func (t track) complete() backtest.Series {
	if !math.IsNaN(floats.Sum(t.VaR)) {
		return t.Series
	}
	kept := backtest.Series{Level: t.Level}
	for i, forecast := range t.VaR {
		if math.IsNaN(forecast) {
			continue
		}
		kept.Losses, kept.VaR = append(kept.Losses, t.Losses[i]), append(kept.VaR, forecast)
		if t.ES != nil {
			kept.ES = append(kept.ES, t.ES[i])
		}
	}
	return kept
}

// addBacktest adds the track's tests and its score.
func (r *rows) addBacktest(t track, judge *backtest.Judge, tests []backtest.Test) {
	series := t.complete()
	if missing := len(t.VaR) - len(series.VaR); missing > 0 {
		t.note = joinNotes(fmt.Sprintf("%d of %d periods have no forecast and are left out", missing, len(t.VaR)), t.note)
		if t.failure != nil {
			r.fail(missing, t.portfolio, t.method, t.failure)
		}
	}
	report, err := judge.Assess(series, tests)
	if err != nil {
		r.fail(1, t.portfolio, t.method, err)
		t.note = joinNotes(err.Error(), t.note)
	}
	level, observations, exceptions := float64(t.Level), int64(report.Observations), int64(report.Exceptions)
	r.tests = slices.Grow(r.tests, len(report.Results))
	for _, result := range report.Results {
		ran := result.Verdict != backtest.NotApplicable
		r.tests = append(r.tests, results.Backtest{
			Portfolio: t.portfolio, Method: t.method, Level: level, Observations: observations, Exceptions: exceptions,
			Test: string(result.Test), Statistic: results.When(ran, result.Statistic), PValue: results.When(ran, result.PValue),
			PAsymptotic: results.When(result.HasAsymptotic, result.Asymptotic), Verdict: string(result.Verdict), Note: joinNotes(result.Reason, t.note),
		})
	}
	score := results.Score{Portfolio: t.portfolio, Method: t.method, Level: level, Observations: observations, Exceptions: exceptions, Passed: report.Passed, Note: t.note}
	if observations > 0 {
		score.Rate, score.Zone = results.Some(float64(exceptions)/float64(observations)), results.Some(string(report.Zone))
		score.QuantileLoss, score.FZLoss = results.Some(report.QuantileLoss), results.When(report.HasFZLoss, report.FZLoss)
		score.FirstDate, score.LastDate = t.date(0), t.date(len(t.VaR)-1)
	}
	r.scores = append(r.scores, score)
}

// addForecasts adds a row a period. The details, if any, have the VaR as that ask.
func (r *rows) addForecasts(t track, details []loss.Answer, ask int) {
	r.forecasts = slices.Grow(r.forecasts, len(t.VaR))
	for i, forecast := range t.VaR {
		made := !math.IsNaN(forecast)
		row := results.Forecast{
			Date: t.date(i), Portfolio: t.portfolio, Method: t.method, Level: float64(t.Level),
			VaR: results.When(made, forecast), Loss: t.Losses[i], Exception: results.When(made, t.Losses[i] > forecast),
		}
		if t.ES != nil {
			row.ES = results.When(!math.IsNaN(t.ES[i]), t.ES[i])
		}
		if details != nil && details[i].Err != nil {
			row.Note = details[i].Err.Error()
		} else if details != nil {
			row.Lower, row.Upper = bounds(details[i].Estimates[ask].Interval)
			row.Note = details[i].Estimates[ask].Note
		}
		r.forecasts = append(r.forecasts, row)
	}
}

// rankScores ranks one portfolio's methods at each level. Losses can be compared
// only over the same days, so a method that missed some has no rank.
func rankScores(methods []*rows) {
	var scores []*results.Score
	for _, method := range methods {
		for i := range method.scores {
			scores = append(scores, &method.scores[i])
		}
	}
	rank := func(score *results.Score, of func(*results.Score) results.Maybe[float64]) results.Maybe[int64] {
		place := results.When(of(score).Valid, int64(1))
		for _, other := range scores {
			switch {
			case other.Level != score.Level || !place.Valid:
			case other.Observations > score.Observations:
				return results.Maybe[int64]{}
			case other.Observations == score.Observations && of(other).Valid && of(other).Value < of(score).Value:
				place.Value++
			}
		}
		return place
	}
	for _, score := range scores {
		score.Rank = rank(score, func(s *results.Score) results.Maybe[float64] { return s.QuantileLoss })
		score.FZRank = rank(score, func(s *results.Score) results.Maybe[float64] { return s.FZLoss })
	}
}
