package study

import (
	"context"
	"math"

	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

const (
	// The distances are means over the first accuracySubset portfolios.
	accuracySubset = 10
	// Each is taken on both sides of accuracyProbes quantiles of the reference, so it is short by at most 1/accuracyProbes.
	accuracyProbes = 5000
)

// accuracyDistance is Kolmogorov–Smirnov distances over all losses, and over those beyond the reference's VaR.
type accuracyDistance struct{ whole, tail accuracyMean }

// distances compares the distribution that each method works from, at each level,
// with the reference. The keys have no measure. A method without a distribution has no entry.
func (t *accuracyTally) distances(ctx context.Context) (map[accuracyLine]accuracyDistance, error) {
	distances := map[accuracyLine]accuracyDistance{}
	for i := range min(accuracySubset, t.plan.Len()) {
		reference := t.model(i, t.methods[0], t.study.Levels[0])
		if reference == nil {
			continue
		}
		for _, level := range t.study.Levels {
			body, tail := accuracyProbe(reference, 0), accuracyProbe(reference, float64(level))
			for _, m := range t.methods[2:] {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if model := t.model(i, m, level); model != nil {
					line, beyond := accuracyLine{method: m.Label, level: float64(level)}, accuracyGap(model, tail)
					d := distances[line]
					d.whole.add(max(accuracyGap(model, body), beyond))
					d.tail.add(beyond)
					distances[line] = d
				}
			}
		}
	}
	return distances, nil
}

// model returns nil if there is none. If the reason is a failure, the portfolio's estimate has reported it.
func (t *accuracyTally) model(portfolio int, m pipeline.Method, level loss.Level) loss.Distribution {
	modeler, ok := m.Estimator.(loss.Modeler)
	c, err := t.plan.Case(portfolio, m)
	if !ok || err != nil {
		return nil
	}
	model, err := modeler.Model(c, level)
	if err != nil {
		return nil
	}
	return model
}

type accuracyPoint struct{ loss, survival float64 }

// accuracyProbe samples a distribution from a probability up, just below and just above each quantile.
func accuracyProbe(d loss.Distribution, from float64) (points []accuracyPoint) {
	margin := 1e-9 * d.StdDev() // wider than the rounding between two ways to one loss
	for i := range accuracyProbes {
		x := d.Quantile(from + (1-from)*(float64(i)+0.5)/accuracyProbes)
		if len(points) == 0 || x+margin > points[len(points)-1].loss {
			points = append(points, accuracyPoint{x - margin, d.Survival(x - margin)}, accuracyPoint{x + margin, d.Survival(x + margin)})
		}
	}
	return points
}

func accuracyGap(d loss.Distribution, points []accuracyPoint) (gap float64) {
	for _, p := range points {
		gap = max(gap, math.Abs(min(d.Survival(p.loss), 1)-p.survival))
	}
	return gap
}
