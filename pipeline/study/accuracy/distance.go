package accuracy

import (
	"context"
	"math"

	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

const (
	// The distances are means over the first subset portfolios.
	subset = 10
	// Each is taken on both sides of probes quantiles of the reference, so it is short by at most 1/probes.
	probes = 5000
)

// distance is Kolmogorov–Smirnov distances over all losses, and over those beyond the reference's VaR.
type distance struct{ whole, tail mean }

// distances compares the distribution that each method works from, at each level,
// with the reference. The keys have no measure. A method without a distribution has no entry.
func (t *tally) distances(ctx context.Context) (map[line]distance, error) {
	distances := map[line]distance{}
	for i := range min(subset, t.plan.Len()) {
		reference := t.model(i, t.methods[0], t.study.Levels[0])
		if reference == nil {
			continue
		}
		margin := 1e-9 * reference.StdDev() // wider than the rounding between two ways to one loss
		body := probe(reference, 0, margin)
		for _, level := range t.study.Levels {
			tail := probe(reference, float64(level), margin)
			for _, m := range t.methods[2:] {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if model := t.model(i, m, level); model != nil {
					key, beyond := line{method: m.Label, level: float64(level)}, largestGap(model, tail)
					d := distances[key]
					d.whole.add(max(largestGap(model, body), beyond))
					d.tail.add(beyond)
					distances[key] = d
				}
			}
		}
	}
	return distances, nil
}

// model returns nil if there is none. If the reason is a failure, the portfolio's estimate has reported it.
func (t *tally) model(portfolio int, m pipeline.Method, level loss.Level) loss.Distribution {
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

type point struct{ loss, survival float64 }

// probe samples a distribution from a probability up, a margin below and above each quantile.
func probe(d loss.Distribution, from, margin float64) (points []point) {
	for i := range probes {
		x := d.Quantile(from + (1-from)*(float64(i)+0.5)/probes)
		if len(points) == 0 || x+margin > points[len(points)-1].loss {
			points = append(points, point{x - margin, d.Survival(x - margin)}, point{x + margin, d.Survival(x + margin)})
		}
	}
	return points
}

func largestGap(d loss.Distribution, points []point) (gap float64) {
	for _, p := range points {
		gap = max(gap, math.Abs(min(d.Survival(p.loss), 1)-p.survival))
	}
	return gap
}
