package classical

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tailrisk/tailrisk/classical/internal/moment"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// MomentBounds is the discrete moment method: the least and greatest VaR of any
// distribution that has the window's first moments and lies on a grid with a
// step of 0.05 standard deviations. Off the grid the bounds can be a step wider.
type MomentBounds struct {
	// Moments is how many are matched, from 1 to 12; 4 by default. If no
	// distribution on the grid has them all, the most that one has are used.
	Moments int
	// Normal takes the moments of the fitted normal in place of the sample's.
	Normal bool
	// Upper makes the estimate the upper bound in place of the midpoint.
	Upper bool
}

// The grid reaches at least minReach standard deviations either way. It follows
// a stated distribution out to a tail of statedTail, but not beyond maxReach.
const (
	minReach, maxReach = 8, 128
	statedTail         = 1e-6
)

// Measures implements [loss.Estimator].
func (MomentBounds) Measures() []loss.Measure { return []loss.Measure{loss.VaR} }

func (m MomentBounds) order() int { return cmp.Or(m.Moments, 4) }

// Validate reports a number of moments that is out of range.
func (m MomentBounds) Validate() error {
	if m.order() < 1 || m.order() > moment.MaxOrder {
		return fmt.Errorf("moments=%d is out of range; use 1 to %d", m.Moments, moment.MaxOrder)
	}
	return nil
}

// Estimate implements [loss.Estimator].
func (m MomentBounds) Estimate(_ context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	model, err := fit(m, c, asks, loss.NormalFamily)
	if err = cmp.Or(err, m.Validate()); err != nil {
		return nil, err
	}
	if model.StdDev() == 0 {
		return certain(model.Mean(), asks), nil
	}
	moments, reach := m.standardMoments(c)
	bounds, err := m.solve(moments, reach, asks)
	if err != nil {
		return nil, err
	}
	estimates := make([]loss.Estimate, len(asks))
	for i, b := range bounds {
		e := loss.Estimate{Value: (b.Lower + b.Upper) / 2, Interval: &b.Interval, Cost: loss.Cost{Moments: b.order}}
		if m.Upper {
			e.Value = b.Upper
		}
		if b.order < m.order() {
			e.AddNote(fmt.Sprintf("no distribution on the grid has all %d moments; %d were matched", m.order(), b.order))
		}
		if b.Upper == float64(reach) {
			e.AddNote(fmt.Sprintf("the upper bound is the grid's end, %d standard deviations; match more moments", reach))
		}
		estimates[i] = e
	}
	return rescale(estimates, model.Mean(), model.StdDev()), nil
}

// standardMoments returns E[zᵏ] from k = 0, as far as they exist, and the grid's reach.
func (m MomentBounds) standardMoments(c loss.Case) (moments []float64, reach int) {
	law, farthest := c.Stated, 0.0
	if m.Normal {
		law = loss.Normal{Sigma: 1}
	}
	moments = make([]float64, m.order()+1)
	if law != nil {
		for k := range moments {
			moments[k] = law.Moment(k)
		}
		if missing := slices.IndexFunc(moments, func(x float64) bool { return math.IsInf(x, 0) }); missing >= 0 {
			moments = moments[:missing]
		}
		farthest = min(max(law.Quantile(1-statedTail)-law.Mean(), law.Mean()-law.Quantile(statedTail))/law.StdDev(), maxReach-1)
	} else {
		mean, sd := loss.MeanStdDev(c.Losses)
		for _, x := range c.Losses {
			z, term := (x-mean)/sd, 1/float64(len(c.Losses))
			for k := range moments {
				moments[k], term = moments[k]+term, term*z
			}
			farthest = max(farthest, math.Abs(z))
		}
	}
	return moments, max(minReach, int(farthest)+1)
}

// bound is the bounds on a standardised VaR, and the order that gave them.
type bound struct {
	loss.Interval
	order int
}

type normalBoundKey struct {
	order int
	level loss.Level
}

// normalBounds spares solving the same program for every portfolio and day.
var normalBounds sync.Map // normalBoundKey → bound

func (m MomentBounds) solve(moments []float64, reach int, asks []loss.Ask) ([]bound, error) {
	if !m.Normal {
		return highestOrderBounds(moments, reach, asks)
	}
	bounds := make([]bound, len(asks))
	for i, ask := range asks {
		key := normalBoundKey{order: m.order(), level: ask.Level}
		known, ok := normalBounds.Load(key)
		if !ok {
			solved, err := highestOrderBounds(moments, reach, asks[i:i+1])
			if err != nil {
				return nil, err
			}
			known, _ = normalBounds.LoadOrStore(key, solved[0])
		}
		bounds[i] = known.(bound)
	}
	return bounds, nil
}

// atHighestOrder calls use with ever fewer moments until they are feasible and it succeeds.
func atHighestOrder(moments []float64, reach int, use func(p *moment.Problem, order int) error) error {
	for order := len(moments) - 1; order >= 1; order-- {
		if problem, feasible := moment.New(moments[:order+1], reach); feasible && use(problem, order) == nil {
			return nil
		}
	}
	return errors.New("no distribution on the grid has even the first moment")
}

func highestOrderBounds(moments []float64, reach int, asks []loss.Ask) ([]bound, error) {
	bounds := make([]bound, len(asks))
	return bounds, atHighestOrder(moments, reach, func(p *moment.Problem, order int) (err error) {
		for i := 0; i < len(asks) && err == nil; i++ {
			bounds[i].order = order
			bounds[i].Lower, bounds[i].Upper, err = p.Quantile(asks[i].Level.Tail())
		}
		return err
	})
}

// EnvelopePoint is the least and greatest P(L ≤ Loss) that the moments allow.
type EnvelopePoint struct{ Loss, Least, Greatest float64 }

// Envelope returns the bounds on the distribution function at every grid point.
func (m MomentBounds) Envelope(c loss.Case) ([]EnvelopePoint, error) {
	model, err := c.Fit(loss.NormalFamily)
	if err = cmp.Or(err, m.Validate()); err != nil {
		return nil, err
	}
	if model.StdDev() == 0 {
		return []EnvelopePoint{{Loss: model.Mean(), Least: 1, Greatest: 1}}, nil
	}
	var points []EnvelopePoint
	moments, reach := m.standardMoments(c)
	err = atHighestOrder(moments, reach, func(p *moment.Problem, _ int) error {
		points = points[:0]
		return p.Envelope(func(z, least, greatest float64) {
			points = append(points, EnvelopePoint{Loss: model.Mean() + model.StdDev()*z, Least: least, Greatest: greatest})
		})
	})
	return points, err
}
