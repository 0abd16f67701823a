package portfolio

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Random draws long portfolios: a uniform number of holdings, chosen among the
// assets without replacement, with Dirichlet weights.
type Random struct {
	Seed                     loss.Stream
	Assets                   int
	MinHoldings, MaxHoldings int
	// Concentration is the Dirichlet's parameter; at 1 all weights are equally likely.
	Concentration float64
}

// Validate reports settings from which no portfolio can be drawn.
func (r Random) Validate() error {
	if r.MinHoldings < 1 || r.MinHoldings > r.MaxHoldings || r.MaxHoldings > r.Assets {
		return fmt.Errorf("cannot draw %d to %d holdings from %d assets", r.MinHoldings, r.MaxHoldings, r.Assets)
	}
	if !(r.Concentration >= 0.05 && r.Concentration <= 1e6) {
		return fmt.Errorf("a Dirichlet parameter of %v is out of range; use 0.05 to 1000000", r.Concentration)
	}
	return nil
}

// At returns portfolio i, counted from 0, which depends on the settings and i alone.
func (r Random) At(i int) Portfolio {
	source := r.Seed.For("portfolio").At(i).Rand()
	holdings := r.MinHoldings + source.IntN(r.MaxHoldings-r.MinHoldings+1)
	p := Portfolio{Name: "random-" + strconv.Itoa(i+1), Assets: make([]int, 0, holdings), Weights: make([]float64, holdings), Value: 1}
	for last := r.Assets - holdings; last < r.Assets; last++ { // Floyd's sampling
		if asset := source.IntN(last + 1); slices.Contains(p.Assets, asset) {
			p.Assets = append(p.Assets, last)
		} else {
			p.Assets = append(p.Assets, asset)
		}
	}
	slices.Sort(p.Assets)
	gamma := distuv.Gamma{Alpha: r.Concentration, Beta: 1, Src: source}
	for j := range p.Weights {
		p.Weights[j] = gamma.Rand()
	}
	floats.Scale(1/floats.Sum(p.Weights), p.Weights)
	return p
}
