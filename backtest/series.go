package backtest

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Series is forecasts at one level beside the losses that followed, oldest first.
type Series struct {
	Level       loss.Level
	Losses, VaR []float64
	// ES may be nil.
	ES []float64
}

// hits is the days, counted from 1, on which the loss was strictly above the VaR.
type hits struct {
	days  []int
	total int     // T, the number of days
	p     float64 // 1 − level
}

func (s Series) hits() (hits, error) {
	if err := s.Level.Validate(); err != nil {
		return hits{}, err
	}
	if len(s.VaR) != len(s.Losses) || s.ES != nil && len(s.ES) != len(s.Losses) {
		return hits{}, errors.New("a backtest needs one forecast for each loss")
	}
	h := hits{total: len(s.Losses), p: s.Level.Tail()}
	h.days = make([]int, 0, int(1.5*h.p*float64(h.total))+8)
	for i, forecast := range s.VaR {
		switch gap := s.Losses[i] - forecast; {
		case gap <= 0 && gap >= -math.MaxFloat64:
		case gap > 0 && gap <= math.MaxFloat64:
			h.days = append(h.days, i+1)
		default:
			return hits{}, fmt.Errorf("day %d has the loss %v and the VaR %v; both must be finite", i+1, s.Losses[i], forecast)
		}
	}
	return h, nil
}

// quantileLoss is the mean of (c − [L ≤ VaR])·(L − VaR).
func (s Series) quantileLoss(h hits) float64 {
	var room, excess float64
	for i, x := range s.Losses {
		room += s.VaR[i] - x
	}
	for _, day := range h.days {
		excess += s.Losses[day-1] - s.VaR[day-1]
	}
	return (h.p*room + excess) / float64(h.total)
}

// fzLoss is the mean of (L − VaR)⁺/(p·ES) + VaR/ES + ln ES − 1: Fissler and
// Ziegel's joint loss in the form of Patton, Ziegel and Chen. It needs every ES
// to be positive. The ES are multiplied to spare logarithms.
func (s Series) fzLoss(h hits) (float64, bool) {
	const block, least, most = 16, 1e-18, 1e18 // a block's product stays in range
	if len(s.ES) == 0 {
		return 0, false
	}
	sum, product, exponent := 0.0, 1.0, 0
	for first := 0; first < len(s.ES); first += block {
		shortfalls := s.ES[first:min(first+block, len(s.ES))]
		for i, forecast := range s.VaR[first:][:len(shortfalls)] {
			es := shortfalls[i]
			if !(es > least && es < most) {
				return 0, false
			}
			sum, product = sum+forecast/es, product*es
		}
		fraction, power := math.Frexp(product)
		product, exponent = fraction, exponent+power
	}
	sum += float64(exponent) * math.Ln2
	for _, day := range h.days {
		sum += (s.Losses[day-1] - s.VaR[day-1]) / (h.p * s.ES[day-1])
	}
	return (sum+math.Log(product))/float64(h.total) - 1, true
}

// Zone is a colour of the Basel Committee's traffic light.
type Zone string

// The zones, by F = P(X ≤ exceptions) under a correct model.
const (
	Green  Zone = "green"  // F below 0.95
	Yellow Zone = "yellow" // F below 0.9999
	Red    Zone = "red"
)

const baselDays = 250

func atMost(exceptions, days int, p float64) float64 {
	return distuv.Binomial{N: float64(days), P: p}.CDF(float64(exceptions))
}

// zone never counts a record without exceptions against a model, though over a
// few days even that has an F above 0.95.
func zone(exceptions, days int, p float64) Zone {
	switch f := atMost(exceptions, days, p); {
	case f < 0.95 || exceptions == 0:
		return Green
	case f < 0.9999:
		return Yellow
	}
	return Red
}

func (h hits) recentZone() Zone {
	recent := 0
	for _, day := range h.days {
		if day > h.total-baselDays {
			recent++
		}
	}
	return zone(recent, min(h.total, baselDays), h.p)
}
