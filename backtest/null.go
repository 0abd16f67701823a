package backtest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// A simulated p-value rests on sharedSeries. A null that depends on the forecasts
// is redone for each, so it gets as many series as hold ownExceptions, but at
// least fewestSeries.
const sharedSeries, fewestSeries, ownExceptions = 9999, 999, 500_000

// null is what the statistics look like under a perfect model, for one number
// of days and one level. Each part is computed when it is first needed.
type null struct {
	total  int
	p      float64
	stream loss.Stream
	// logOf[n] is ln n, and waitRatios[n] the likelihood ratio of a wait of n days.
	logOf, waitRatios []float64

	// kupiecTail[x] and binomialTail[x] are the exact p-values of x exceptions.
	kupiecTail, binomialTail func() []float64
	// sorted holds each pattern statistic of the simulated series to which it applies.
	sorted func() *[patternCount][]float64
	series func() []simulatedSeries
}

// simulatedSeries is independent exceptions, and what the tests that depend on
// the forecasts can work out without them.
type simulatedSeries struct {
	hits
	lags lagProducts
	// depths are exponential: an exception's loss has the tail probability p·exp(−depth).
	depths []float32
}

func newNull(total int, p float64, seed loss.Stream) *null {
	n := &null{total: total, p: p, stream: seed.For("backtest").At(total), logOf: make([]float64, total+1), waitRatios: make([]float64, total+1)}
	for d := 1; d <= total; d++ {
		n.logOf[d], n.waitRatios[d] = math.Log(float64(d)), waitRatio(d, p)
	}
	n.kupiecTail = sync.OnceValue(func() []float64 { return n.exactTail(kupiec) })
	n.binomialTail = sync.OnceValue(func() []float64 { return n.exactTail(binomialZ) })
	n.sorted, n.series = sync.OnceValue(n.simulatePatterns), sync.OnceValue(n.simulateSeries)
	return n
}

// lowered is a little below x, so that a statistic equal to x up to rounding counts as a tie.
func lowered(x float64) float64 { return x - 1e-9*(1+math.Abs(x)) }

// exactTail returns, for each number of exceptions, the probability of a statistic at least as far from zero.
func (n *null) exactTail(statistic func(exceptions, days int, p float64) float64) []float64 {
	sizes, order := make([]float64, n.total+1), make([]int, n.total+1)
	for x := range sizes {
		sizes[x], order[x] = math.Abs(statistic(x, n.total, n.p)), x
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	law, tail := distuv.Binomial{N: float64(n.total), P: n.p}, make([]float64, n.total+1)
	sum, next := 0.0, 0
	for _, x := range order {
		for ; next < len(order) && sizes[order[next]] >= lowered(sizes[x]); next++ {
			sum += law.Prob(float64(order[next]))
		}
		tail[x] = min(sum, 1)
	}
	return tail
}

// draw appends independent exceptions to days, by their geometric waits.
func (n *null) draw(r *rand.Rand, days []int) hits {
	perDay := -1 / math.Log1p(-n.p)
	for day := 0; ; {
		if day += 1 + int(r.ExpFloat64()*perDay); day > n.total {
			return hits{days: days, total: n.total, p: n.p}
		}
		days = append(days, day)
	}
}

// The statistics that depend only on the pattern of exceptions.
const (
	patternIndependence = iota
	patternCoverage
	patternDuration
	patternDurationCC
	patternFirstFailure
	patternBetweenFailures
	patternCount
)

// patterns computes those statistics. One that does not apply is NaN.
func (n *null) patterns(h hits) (statistics [patternCount]float64) {
	for i := range statistics {
		statistics[i] = math.NaN()
	}
	statistics[patternIndependence] = h.independence()
	statistics[patternCoverage] = statistics[patternIndependence] + kupiec(len(h.days), h.total, h.p)
	if len(h.days) >= 1 {
		statistics[patternFirstFailure] = n.waitRatios[h.days[0]]
		statistics[patternBetweenFailures] = h.timeBetweenFailures(n.waitRatios)
	}
	if len(h.days) >= 2 {
		statistics[patternDuration], statistics[patternDurationCC] = spellsOf(h, n.logOf).ratios(h.p)
	}
	return statistics
}

func (n *null) simulatePatterns() *[patternCount][]float64 {
	var sorted [patternCount][]float64
	var h hits
	r := n.stream.For("patterns").Rand()
	for range sharedSeries {
		h = n.draw(r, h.days[:0])
		for i, statistic := range n.patterns(h) {
			if !math.IsNaN(statistic) {
				sorted[i] = append(sorted[i], statistic)
			}
		}
	}
	for _, statistics := range sorted {
		slices.Sort(statistics)
	}
	return &sorted
}

func (n *null) simulateSeries() []simulatedSeries {
	count := min(max(int(ownExceptions/(float64(n.total)*n.p)), fewestSeries), sharedSeries)
	r, series := n.stream.For("series").Rand(), make([]simulatedSeries, count)
	for i := range series {
		h := n.draw(r, nil)
		series[i] = simulatedSeries{hits: h, lags: lagProductsOf(h), depths: make([]float32, len(h.days))}
		for j := range h.days {
			series[i].depths[j] = float32(r.ExpFloat64())
		}
	}
	return series
}

// share is a Monte Carlo p-value: the observed series counts as one more (Dufour 2006).
func share(asLarge, series int) float64 { return float64(asLarge+1) / float64(series+1) }

func (n *null) patternTail(pattern int, statistic float64) float64 {
	sorted := n.sorted()[pattern]
	return share(len(sorted)-sort.SearchFloat64s(sorted, lowered(statistic)), len(sorted))
}

// ownTail is the p-value of a statistic that depends on the forecasts.
func (n *null) ownTail(observed float64, statistic func(*simulatedSeries) float64) float64 {
	asLarge, series := 0, n.series()
	for i := range series {
		if statistic(&series[i]) >= lowered(observed) {
			asLarge++
		}
	}
	return share(asLarge, len(series))
}
