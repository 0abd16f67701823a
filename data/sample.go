package data

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"gonum.org/v1/gonum/stat/distuv"
)

// sampleAssets are made up. Their daily deviations come from the market, a sector and themselves.
var sampleAssets = []struct {
	symbol      string
	sector      int
	market, own float64
}{
	{"SYN-BANK-A", 0, 0.011, 0.008}, {"SYN-BANK-B", 0, 0.012, 0.011}, {"SYN-BANK-C", 0, 0.013, 0.014},
	{"SYN-FOOD-A", 1, 0.005, 0.008}, {"SYN-FOOD-B", 1, 0.006, 0.010},
	{"SYN-FUEL-A", 2, 0.009, 0.011}, {"SYN-FUEL-B", 2, 0.010, 0.013},
	{"SYN-TECH-A", 3, 0.009, 0.009}, {"SYN-TECH-B", 3, 0.011, 0.012}, {"SYN-TECH-C", 3, 0.012, 0.016},
}

const (
	sampleSectors  = 4
	sampleSectorSD = 0.006
	sampleDrift    = 0.0004
)

// SampleMarket returns a synthetic market: ten made-up names on the weekdays of
// 2016 to 2025, with four sectors, heavy tails and volatility that clusters and
// rises after falls. It is always the same. The caller releases it.
func SampleMarket(mem memory.Allocator) *Prices {
	shock := distuv.StudentsT{Sigma: math.Sqrt(3.0 / 5), Nu: 5, Src: rand.NewPCG(2016, 2025)}
	var dates []Date
	symbols, closes := make([]string, len(sampleAssets)), make([][]float64, len(sampleAssets))
	variance := 1.0
	for day := time.Date(2016, time.January, 1, 0, 0, 0, 0, time.UTC); day.Year() <= 2025; day = day.AddDate(0, 0, 1) {
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			continue
		}
		sd, market := math.Sqrt(variance), shock.Rand()
		var sectors [sampleSectors]float64
		for i := range sectors {
			sectors[i] = sampleSectorSD * shock.Rand()
		}
		for i, asset := range sampleAssets {
			price := 100.0
			if len(dates) > 0 {
				price = closes[i][len(dates)-1] * math.Exp(sampleDrift+sd*(asset.market*market+sectors[asset.sector]+asset.own*shock.Rand()))
			}
			symbols[i], closes[i] = asset.symbol, append(closes[i], price)
		}
		dates = append(dates, DateOf(day))
		fall := min(market, 0)
		variance = 0.025 + variance*(0.89+0.035*market*market+0.1*fall*fall)
	}
	return &Prices{newTable(mem, dates, symbols, closes)}
}
