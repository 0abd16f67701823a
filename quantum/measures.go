package quantum

import (
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// quantile is an estimated VaR, in standard deviations.
type quantile struct {
	band
	// tail is the probability above it, and doubt bounds the error of that probability at the estimate.
	tail, doubt float64
	// bin holds the estimate, unless the algorithm is QSP.
	bin int
}

// valueAtRisk searches the bins' edges for the tail probability.
func (j *job) valueAtRisk(tail float64) (quantile, error) {
	if j.signal != nil {
		return j.smoothValueAtRisk(tail)
	}
	s := search{job: j, target: tail, straighten: logit, at: func(edge int) (probe, error) {
		return j.open(j.grid.threshold(edge), 0, 1, j.epsilon)
	}}
	found, err := s.run(len(j.grid.bins), 1, 0)
	lossAt := func(p place) float64 { return j.grid.bins[p.node].quantile(p.fraction) }
	return quantile{found.band(lossAt), tail, found.doubt, found.value.node}, err
}

// shortfall adds the mean excess over the VaR, divided by the known tail
// probability. That sum is least at the true VaR, so an error in the VaR can
// only raise it, and only in the second order.
func (j *job) shortfall(q quantile) (band, error) {
	switch j.settings.Payoff {
	case Linear:
		return j.linearMean(q, quantile{bin: len(j.grid.bins) - 1})
	case Weighted:
		return j.weightedShortfall(q)
	}
	excess, err := j.finish(j.hinge(q.value, 1, 0))
	es := excess.affine(q.value, 1/q.tail)
	es.lower -= max(q.value-q.lower, q.upper-q.value) * min(q.doubt, 1) / q.tail
	return es, err
}

// rangeValueAtRisk combines the shortfalls at the two ends of the range.
func (j *job) rangeValueAtRisk(ask loss.Ask) (band, error) {
	from, err := j.valueAtRisk(ask.Level.Tail())
	if err != nil {
		return band{}, err
	}
	// The upper VaR needs a half-width well inside its own, smaller, tail.
	upperTail, epsilon := ask.UpperLevel().Tail(), j.epsilon
	if j.settings.Epsilon == 0 {
		j.epsilon = min(epsilon, upperTail/10)
	}
	to, err := j.valueAtRisk(upperTail)
	if j.epsilon = epsilon; err != nil {
		return band{}, err
	}
	if j.settings.Payoff == Linear {
		return j.linearMean(from, to)
	}
	es, err := j.shortfall(from)
	if err != nil {
		return band{}, err
	}
	upperES, err := j.shortfall(to)
	return band{ask.Range(es.value, upperES.value), ask.Range(es.lower, upperES.upper), ask.Range(es.upper, upperES.lower)}, err
}

// expectile searches for the root of c·E[(L − e)⁺] − (1 − c)·E[(e − L)⁺], which is one payoff.
func (j *job) expectile(tail float64) (band, error) {
	nodes := j.newLattice(tail, j.signal.reach())
	s := search{job: j, straighten: func(x float64) float64 { return x }, at: func(node int) (probe, error) {
		return j.hinge(nodes.at(place{node: node}), 1-2*tail, tail)
	}}
	found, err := s.run(nodes.cells, 1, -1)
	// The balance is convex, so between nodes the root can lie before the chord's.
	found.lower.fraction = 0
	return found.band(nodes.at), err
}

// hinge opens an estimate of weight·E[(L − x)⁺] + slope·E[L − x].
func (j *job) hinge(x, weight, slope float64) (probe, error) {
	if j.signal != nil {
		return j.polynomial(func(d loss.Normal) float64 { return weight*d.Excess(x) + slope*(d.Mu-x) })
	}
	values := j.grid.each(func(b Bin) float64 { return weight*b.excess(x) + slope*(b.Mean-x) })
	// The payoff rises with the bin, up to rounding.
	low, high := values[0], values[len(values)-1]
	if high <= low {
		return probe{offset: low}, nil
	}
	for i, value := range values {
		values[i] = min(max((value-low)/(high-low), 0), 1)
	}
	if j.settings.Payoff == Linear {
		return j.linearPayoff(values, low, high)
	}
	return j.open(j.grid.payoff(values), low, high-low, j.epsilon)
}
