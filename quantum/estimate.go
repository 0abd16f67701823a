package quantum

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Measures implements [loss.Estimator]. Every algorithm gives all four.
func (e Estimator) Measures() []loss.Measure { return loss.AllMeasures() }

// Estimate implements [loss.Estimator]. An interval covers the measure of the
// distribution that is loaded, which [Estimator.Model] returns. A cost is that of
// the whole search, so an ES includes the search for its VaR.
func (e Estimator) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	s, err := e.newSession(ctx, c, asks)
	if err != nil {
		return nil, err
	}
	estimates := make([]loss.Estimate, len(asks))
	for i, ask := range asks {
		detail, j, err := s.answer(ask)
		if err != nil {
			return nil, err
		}
		switch estimates[i] = detail.Estimate; {
		case c.Stated != nil && j != nil:
			estimates[i].AddNote(gridNote(c.Stated, ask, s.loaded(j, ask)))
		case c.Stated == nil && e.Dist == loss.EmpiricalFamily:
			estimates[i].AddNote(ask.Level.ThinTailNote(len(c.Losses) - c.Days() + 1))
		}
	}
	return estimates, nil
}

// gridNote warns when loading has moved a measure by more than a twentieth of its distance
// from the median, or of the quartiles' if that is more, as when a long tail stretches the grid.
func gridNote(law loss.Distribution, ask loss.Ask, loaded float64) string {
	exact := ask.Of(law)
	if math.Abs(loaded-exact) <= max(math.Abs(exact-law.Quantile(0.5)), law.Quantile(0.75)-law.Quantile(0.25))/20 {
		return ""
	}
	return fmt.Sprintf("the grid is too coarse for this distribution and is off by %.2g, which the interval leaves out; use more qubits or a narrower span", loaded-exact)
}

// Detail is an estimate with what a study of the method needs.
type Detail struct {
	loss.Estimate
	// Exact is the measure of the loaded distribution. Its distance from the true
	// measure is the grid's error, and from Value the estimation error.
	Exact float64
	// Steps is the number of amplitudes that were estimated, and Shots the circuits run for them.
	Steps int
	Shots int64
}

// Explain returns what [Estimator.Estimate] gives for one ask, with the details.
func (e Estimator) Explain(ctx context.Context, c loss.Case, ask loss.Ask) (Detail, error) {
	s, err := e.newSession(ctx, c, []loss.Ask{ask})
	if err != nil {
		return Detail{}, err
	}
	detail, j, err := s.answer(ask)
	if detail.Exact = detail.Value; j != nil {
		detail.Exact = s.loaded(j, ask)
	}
	return detail, err
}

// Model implements [loss.Modeler]: it returns the distribution that is loaded
// for a level. For QSP that includes the smoothing by its polynomials.
func (e Estimator) Model(c loss.Case, level loss.Level) (loss.Distribution, error) {
	ask := loss.Ask{Measure: loss.VaR, Level: level}
	s, err := e.newSession(context.Background(), c, []loss.Ask{ask})
	if err != nil {
		return nil, err
	}
	if s.law.scale == 0 {
		return loss.Sample{s.law.shift}, nil
	}
	g, _, err := e.discretise(s.law, ask)
	if err != nil {
		return nil, err
	}
	return scaled{model(g, e.newSignal(g, level.Tail())), s.law.shift, s.law.scale}, nil
}

func model(g *grid, s *signal) loss.Distribution {
	if s != nil {
		return s
	}
	return g
}

// session answers the asks of one case.
type session struct {
	ctx      context.Context
	settings Estimator
	law      scaled
	stream   loss.Stream
	// searches keeps each level's VaR, which its ES starts from.
	searches []levelSearch
}

type levelSearch struct {
	level loss.Level
	job   job
	found quantile
}

func (e Estimator) newSession(ctx context.Context, c loss.Case, asks []loss.Ask) (*session, error) {
	if err := loss.Check(e, asks); err != nil {
		return nil, err
	}
	law, err := e.fit(c)
	return &session{ctx: ctx, settings: e, law: law, stream: c.Own}, err
}

// loaded returns the measure of the distribution that the job put on the register.
func (s *session) loaded(j *job, ask loss.Ask) float64 {
	return s.law.outer(ask.Of(model(j.grid, j.signal)))
}

// answer returns the job too, unless there was an error or nothing to estimate.
func (s *session) answer(ask loss.Ask) (Detail, *job, error) {
	if s.law.scale == 0 {
		only := s.law.shift
		return Detail{Estimate: loss.Estimate{Value: only, Interval: &loss.Interval{Lower: only, Upper: only}}}, nil, nil
	}
	j, found, err := s.measure(ask)
	if err != nil {
		return Detail{}, nil, err
	}
	if found.value >= j.grid.top().Low && s.settings.Span != (Span{}) {
		j.note.AddNote("the estimate is at the end of the grid; widen span")
	}
	return j.detail(found.affine(s.law.shift, s.law.scale)), &j, nil
}

func (s *session) measure(ask loss.Ask) (j job, found band, err error) {
	if ask.Measure == loss.VaR || ask.Measure == loss.ES {
		searched, err := s.search(ask.Level)
		if j = searched.job; err != nil || ask.Measure == loss.VaR {
			return j, searched.found.band, err
		}
		j.random, j.meters = s.streamFor(ask).Rand(), slices.Clip(j.meters)
		found, err = j.shortfall(searched.found)
		return j, found, err
	}
	if j, err = s.newJob(ask); err != nil {
		return j, band{}, err
	}
	if ask.Measure == loss.RVaR {
		found, err = j.rangeValueAtRisk(ask)
	} else {
		found, err = j.expectile(ask.Level.Tail())
	}
	return j, found, err
}

func (s *session) search(level loss.Level) (levelSearch, error) {
	if i := slices.IndexFunc(s.searches, func(l levelSearch) bool { return l.level == level }); i >= 0 {
		return s.searches[i], nil
	}
	j, err := s.newJob(loss.Ask{Measure: loss.VaR, Level: level})
	if err != nil {
		return levelSearch{}, err
	}
	found, err := j.valueAtRisk(level.Tail())
	s.searches = append(s.searches, levelSearch{level, j, found})
	return levelSearch{level, j, found}, err
}

func (s *session) streamFor(ask loss.Ask) loss.Stream {
	return s.stream.For(string(ask.Measure)).At(int(math.Round(ask.Level.Tail() * 1e12)))
}

func (s *session) newJob(ask loss.Ask) (job, error) {
	e, tail := &s.settings, ask.Level.Tail()
	g, note, err := e.discretise(s.law, ask)
	if err != nil {
		return job{}, err
	}
	// A search takes about a step a qubit, and a few more for its interval and a payoff.
	j := e.newJob(s.ctx, g, s.streamFor(ask), e.epsilon(tail), e.alpha()/float64(e.qubits()+3))
	j.note.AddNote(note)
	if ask.Measure == loss.RVaR {
		j.epsilon, j.alpha = e.epsilon(tail-ask.UpperLevel().Tail()), j.alpha/2
	}
	degree := 0
	if j.signal = e.newSignal(g, tail); j.signal != nil {
		if degree = j.signal.degree; j.signal.blur > notableBlur {
			j.note.AddNote(fmt.Sprintf("the polynomial blurs the loss by %.2g standard deviations, which the interval leaves out; more qubits or a higher degree sharpen it", j.signal.blur))
		}
	}
	return j, e.validateWork(tail, j.epsilon, degree)
}
