package accuracy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

// line is one method's estimates of one measure at one level.
type line struct {
	method, measure string
	level           float64
}

// mean is a running mean.
type mean struct{ count, sum float64 }

func (m *mean) add(x float64) { m.count, m.sum = m.count+1, m.sum+x }

func (m mean) value() results.Maybe[float64] { return results.When(m.count > 0, m.sum/m.count) }

// misses is the errors of some portfolios' estimates.
type misses struct {
	absolute, square, relative, signed, width, covered mean
	worst                                              float64
}

func (e *misses) add(r *results.Risk, truth float64) {
	miss := r.Value.Value - truth
	e.absolute.add(math.Abs(miss))
	e.square.add(miss * miss)
	if truth != 0 {
		e.relative.add(math.Abs(miss / truth))
		e.signed.add(miss / math.Abs(truth))
		e.worst = max(e.worst, math.Abs(miss/truth))
	}
	if r.Lower.Valid {
		e.width.add(r.Upper.Value - r.Lower.Value)
		e.covered.add(covers(r, truth))
	}
}

func covers(r *results.Risk, x float64) float64 {
	if r.Lower.Value <= x && x <= r.Upper.Value {
		return 1
	}
	return 0
}

// concentrations are the upper ends of the bands of a portfolio's largest share.
var concentrations = [...]float64{0.3, 0.45, 0.6, 1}

// total is all that is kept of a line.
type total struct {
	line
	all             misses
	byHoldings      []misses
	byConcentration [len(concentrations)]misses
	// inversions counts the portfolios whose estimate is below that of a lower level.
	inversions                                                                         int
	coversLimit                                                                        mean
	samples, ess, maxWeight, moments, qubits, oracles, grover, depth, gates1Q, gates2Q mean
}

type shape struct {
	holdings       int
	largest, gross float64
}

// tally adds up the errors as the shards pass, so memory does not grow with the portfolios.
type tally struct {
	study   Study
	plan    *pipeline.Plan
	methods []pipeline.Method
	totals  []*total
	of      map[line]*total
	// shapes describes the portfolios of the current shard.
	shapes map[string]shape
}

func (t *tally) begin(context.Context, string) {
	t.totals, t.of = nil, map[line]*total{}
}

// gather relies on a shard's order: its holdings first, and then each portfolio's estimates together.
func (t *tally) gather(batch results.Batch) error {
	holdings, holdingsErr := results.PortfoliosTable.Rows(batch)
	if len(holdings) > 0 {
		t.shapes = map[string]shape{}
	}
	for _, h := range holdings {
		s := t.shapes[h.Portfolio]
		t.shapes[h.Portfolio] = shape{s.holdings + 1, max(s.largest, math.Abs(h.Weight)), s.gross + math.Abs(h.Weight)}
	}
	rows, err := results.RiskTable.Rows(batch)
	for first, end := 0, 1; first < len(rows); end++ {
		if end == len(rows) || rows[end].Portfolio != rows[first].Portfolio {
			t.addPortfolio(rows[first:end])
			first = end
		}
	}
	return cmp.Or(holdingsErr, err)
}

// addPortfolio judges the methods by the reference, and the reference by its limit.
func (t *tally) addPortfolio(rows []results.Risk) {
	shape := t.shapes[rows[0].Portfolio]
	band, _ := slices.BinarySearch(concentrations[:], min(shape.largest/shape.gross, 1))
	for i := range rows {
		r := &rows[i]
		if r.Method == limitLabel {
			continue
		}
		total := t.total(line{r.Method, r.Measure, r.Level})
		truth, limit, inverted := yardsticks(r, rows)
		if r.Method == referenceLabel {
			truth = limit
		}
		if !r.Value.Valid || !truth.Valid {
			continue
		}
		if inverted {
			total.inversions++
		}
		if r.Lower.Valid && limit.Valid {
			total.coversLimit.add(covers(r, limit.Value))
		}
		for len(total.byHoldings) <= shape.holdings {
			total.byHoldings = append(total.byHoldings, misses{})
		}
		for _, errors := range []*misses{&total.all, &total.byHoldings[shape.holdings], &total.byConcentration[band]} {
			errors.add(r, truth.Value)
		}
		total.addCost(r)
	}
}

// yardsticks finds, among a portfolio's rows, an estimate's reference and limit,
// and whether its method gives more at a lower level.
func yardsticks(r *results.Risk, rows []results.Risk) (reference, limit results.Maybe[float64], inverted bool) {
	for i := range rows {
		switch other := &rows[i]; {
		case other.Level > r.Level || other.Measure != r.Measure:
		case other.Level < r.Level:
			inverted = inverted || other.Method == r.Method && other.Value.Valid && other.Value.Value > r.Value.Value
		case other.Method == referenceLabel:
			reference = other.Value
		case other.Method == limitLabel:
			limit = other.Value
		}
	}
	return reference, limit, inverted
}

func (t *tally) total(l line) *total {
	if t.of[l] == nil {
		t.of[l] = &total{line: l}
		t.totals = append(t.totals, t.of[l])
	}
	return t.of[l]
}

func (t *total) addCost(r *results.Risk) {
	add := func(m *mean, cell results.Maybe[int64]) {
		if cell.Valid {
			m.add(float64(cell.Value))
		}
	}
	add(&t.samples, r.Samples)
	add(&t.moments, r.Moments)
	add(&t.qubits, r.Qubits)
	add(&t.oracles, r.OracleCalls)
	add(&t.grover, r.GroverIterations)
	add(&t.depth, r.Depth)
	add(&t.gates1Q, r.Gates1Q)
	add(&t.gates2Q, r.Gates2Q)
	if r.ESS.Valid {
		t.ess.add(r.ESS.Value)
		t.maxWeight.add(r.MaxWeight.Value)
	}
}
