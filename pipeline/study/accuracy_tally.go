package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

// accuracyLine is one method's estimates of one measure at one level.
type accuracyLine struct {
	method, measure string
	level           float64
}

// accuracyMean is a running mean.
type accuracyMean struct{ count, sum float64 }

func (m *accuracyMean) add(x float64) { m.count, m.sum = m.count+1, m.sum+x }

func (m accuracyMean) value() results.Maybe[float64] { return results.When(m.count > 0, m.sum/m.count) }

// accuracyErrors is the errors of some portfolios' estimates.
type accuracyErrors struct {
	absolute, square, relative, signed, width, covered accuracyMean
	worst                                              float64
}

func (e *accuracyErrors) add(r *results.Risk, truth float64) {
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
		if r.Lower.Value <= truth && truth <= r.Upper.Value {
			e.covered.sum++
		}
		e.covered.count++
	}
}

// accuracyConcentrations are the upper ends of the bands of a portfolio's largest share.
var accuracyConcentrations = [...]float64{0.3, 0.45, 0.6, 1}

// accuracyTotal is all that is kept of a line.
type accuracyTotal struct {
	accuracyLine
	all             accuracyErrors
	byHoldings      []accuracyErrors
	byConcentration [len(accuracyConcentrations)]accuracyErrors
	// inversions counts the portfolios whose estimate is below that of a lower level.
	inversions                                                                         int
	samples, ess, maxWeight, moments, qubits, oracles, grover, depth, gates1Q, gates2Q accuracyMean
}

type accuracyShape struct {
	holdings       int
	largest, gross float64
}

// accuracyTally adds up the errors as the shards pass, so memory does not grow with the portfolios.
type accuracyTally struct {
	study   Accuracy
	plan    *pipeline.Plan
	methods []pipeline.Method
	totals  []*accuracyTotal
	of      map[accuracyLine]*accuracyTotal
	// shapes describes the portfolios of the current shard.
	shapes map[string]accuracyShape
}

func newAccuracyTally(a Accuracy, plan *pipeline.Plan, methods []pipeline.Method) *accuracyTally {
	return &accuracyTally{study: a, plan: plan, methods: methods}
}

func (t *accuracyTally) begin(context.Context, string) {
	t.totals, t.of = nil, map[accuracyLine]*accuracyTotal{}
}

// gather relies on a shard's order: its holdings first, and then each portfolio's estimates together.
func (t *accuracyTally) gather(batch results.Batch) error {
	holdings, holdingsErr := results.PortfoliosTable.Rows(batch)
	if len(holdings) > 0 {
		t.shapes = map[string]accuracyShape{}
	}
	for _, h := range holdings {
		shape := t.shapes[h.Portfolio]
		t.shapes[h.Portfolio] = accuracyShape{shape.holdings + 1, max(shape.largest, math.Abs(h.Weight)), shape.gross + math.Abs(h.Weight)}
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
func (t *accuracyTally) addPortfolio(rows []results.Risk) {
	shape := t.shapes[rows[0].Portfolio]
	band, _ := slices.BinarySearch(accuracyConcentrations[:], min(shape.largest/shape.gross, 1))
	for i := range rows {
		r, judge := &rows[i], accuracyReference
		if r.Method == accuracyLimit {
			continue
		} else if r.Method == accuracyReference {
			judge = accuracyLimit
		}
		total := t.total(accuracyLine{r.Method, r.Measure, r.Level})
		var truth results.Maybe[float64]
		inverted := false
		for j := range rows {
			if other := &rows[j]; other.Level <= r.Level && other.Measure == r.Measure {
				if other.Level == r.Level && other.Method == judge {
					truth = other.Value
				}
				inverted = inverted || other.Value.Valid && other.Value.Value > r.Value.Value && other.Method == r.Method
			}
		}
		if !r.Value.Valid || !truth.Valid {
			continue
		}
		if inverted {
			total.inversions++
		}
		for len(total.byHoldings) <= shape.holdings {
			total.byHoldings = append(total.byHoldings, accuracyErrors{})
		}
		for _, errors := range []*accuracyErrors{&total.all, &total.byHoldings[shape.holdings], &total.byConcentration[band]} {
			errors.add(r, truth.Value)
		}
		total.addCost(r)
	}
}

func (t *accuracyTally) total(line accuracyLine) *accuracyTotal {
	total := t.of[line]
	if total == nil {
		total = &accuracyTotal{accuracyLine: line}
		t.totals, t.of[line] = append(t.totals, total), total
	}
	return total
}

func (t *accuracyTotal) addCost(r *results.Risk) {
	add := func(mean *accuracyMean, cell results.Maybe[int64]) {
		if cell.Valid {
			mean.add(float64(cell.Value))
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
