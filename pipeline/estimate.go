package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/tailrisk/tailrisk/classical"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

// Estimate returns the job that gives the risk of a stated distribution. Of the
// settings it uses the methods, measures, levels, value, seed and workers.
func Estimate(stated Stated, s Settings) (*Job, error) {
	law, err := stated.Law()
	if err != nil {
		return nil, err
	}
	methods, err := s.methods()
	if err = cmp.Or(s.validate(), err); err == nil {
		err = cmp.Or(checkOffered(methods, s.Measures), checkStatable(methods))
	}
	if err != nil {
		return nil, InputError{err}
	}
	settings, err := json.Marshal(struct {
		Stated
		Methods   []string       `json:"methods"`
		Measures  []loss.Measure `json:"measures"`
		Levels    []loss.Level   `json:"levels"`
		RVaRUpper loss.Level     `json:"rvar-upper"`
		Value     float64        `json:"value"`
		Seed      uint64         `json:"seed"`
	}{stated, s.Methods, s.Measures, s.Levels, s.RVaRUpper, s.Value, s.Seed})
	manifest := results.Manifest{Command: "estimate", Settings: settings, Notes: methodNotes(methods, s.Measures)}
	return &Job{Manifest: manifest, Allocator: s.Allocator, Conclude: func(ctx context.Context, _ *results.Manifest) (results.Shard, error) {
		return s.estimateStated(ctx, stated.Returns+stated.Losses, law, methods)
	}}, err
}

func checkStatable(methods []Method) error {
	for _, m := range methods {
		inner, filtered := unfiltered(m.Estimator)
		if _, historical := inner.(classical.Historical); historical || filtered {
			return fmt.Errorf("--methods: %s needs a history of prices, which a stated distribution lacks; leave it out, or use the command risk", m.Label)
		}
	}
	return nil
}

func (s Settings) estimateStated(ctx context.Context, name string, law loss.Continuous, methods []Method) (results.Shard, error) {
	seed, parts := loss.Stream(s.Seed), make([]*rows, len(methods))
	_, err := make(cores, s.workers()).work(ctx, "", func(team *crew) {
		team.each(len(methods), func(i int) {
			m := methods[i]
			asks, template := s.asks(s.Measures, m.Estimator.Measures()), results.Risk{Portfolio: name, Method: m.Label, Horizon: 1, Note: m.Note}
			if dist := parseSpec(m.Label).text("dist"); dist != "" && !usesDist(m, dist) {
				template.Note = joinNotes("the stated distribution takes the place of dist="+dist, m.Note)
			}
			answer := loss.EstimateAll(ctx, m.Estimator, []loss.Case{{Stated: law, Seed: seed, Own: seed.For("stated")}}, asks)[0]
			parts[i] = new(rows)
			parts[i].addRisk(template, cmp.Or(s.Value, 1), asks, answer)
		})
	})
	if err != nil {
		return results.Shard{}, err
	}
	t := &tables{mem: s.allocator()}
	t.addRisk(parts)
	return t.done(parts...)
}

// usesDist reports whether a method's dist still counts when the distribution is stated.
func usesDist(m Method, dist string) bool {
	_, bounds := m.Estimator.(classical.MomentBounds)
	return bounds || loss.Family(dist) == quantum.QGAN
}
