package accuracy

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

var (
	summaryTable       = results.NewTable[summaryRow]("summary")
	referenceTable     = results.NewTable[summaryRow]("reference")
	holdingsTable      = results.NewTable[holdingsRow]("by_holdings")
	concentrationTable = results.NewTable[concentrationRow]("by_concentration")
	stabilityTable     = results.NewTable[stabilityRow]("stability")
)

type summaryRow struct {
	Method            string                 `col:"method"`
	Measure           string                 `col:"measure"`
	Level             float64                `col:"level"`
	Portfolios        int64                  `col:"portfolios"`
	MAE               results.Maybe[float64] `col:"mae"`
	RMSE              results.Maybe[float64] `col:"rmse"`
	MeanRelativeError results.Maybe[float64] `col:"mean_relative_error"`
	MaxRelativeError  results.Maybe[float64] `col:"max_relative_error"`
	IntervalWidth     results.Maybe[float64] `col:"interval_width"`
	Coverage          results.Maybe[float64] `col:"coverage"`
	KSDistance        results.Maybe[float64] `col:"ks_distance"`
	Seconds           float64                `col:"seconds"`
	ExactCoverage     results.Maybe[float64] `col:"exact_coverage"`
	TailKSDistance    results.Maybe[float64] `col:"tail_ks_distance"`
	Samples           results.Maybe[float64] `col:"samples"`
	ESS               results.Maybe[float64] `col:"ess"`
	MaxWeight         results.Maybe[float64] `col:"max_weight"`
	Moments           results.Maybe[float64] `col:"moments"`
	Qubits            results.Maybe[float64] `col:"qubits"`
	OracleCalls       results.Maybe[float64] `col:"oracle_calls"`
	GroverIterations  results.Maybe[float64] `col:"grover_iterations"`
	Depth             results.Maybe[float64] `col:"depth"`
	Gates1Q           results.Maybe[float64] `col:"gates_1q"`
	Gates2Q           results.Maybe[float64] `col:"gates_2q"`
	Note              string                 `col:"note"`
}

type holdingsRow struct {
	Method            string                 `col:"method"`
	Measure           string                 `col:"measure"`
	Level             float64                `col:"level"`
	Holdings          int64                  `col:"holdings"`
	Portfolios        int64                  `col:"portfolios"`
	MAE               results.Maybe[float64] `col:"mae"`
	MeanRelativeError results.Maybe[float64] `col:"mean_relative_error"`
}

// concentrationRow is of the portfolios whose largest share of gross exposure is above From, up to To.
type concentrationRow struct {
	Method            string                 `col:"method"`
	Measure           string                 `col:"measure"`
	Level             float64                `col:"level"`
	From              float64                `col:"largest_weight_from"`
	To                float64                `col:"largest_weight_to"`
	Portfolios        int64                  `col:"portfolios"`
	MAE               results.Maybe[float64] `col:"mae"`
	MeanRelativeError results.Maybe[float64] `col:"mean_relative_error"`
}

// stabilityRow's ratio is of the mean relative error to that at the lowest level.
type stabilityRow struct {
	Method       string                 `col:"method"`
	Measure      string                 `col:"measure"`
	Level        float64                `col:"level"`
	RelativeBias results.Maybe[float64] `col:"relative_bias"`
	ErrorRatio   results.Maybe[float64] `col:"error_ratio"`
	Inversions   int64                  `col:"inversions"`
}

const correlated = "errors are correlated"

func (t *tally) conclude(ctx context.Context, m *results.Manifest) (results.Shard, error) {
	distances, err := t.distances(ctx)
	if err != nil {
		return results.Shard{}, err
	}
	var summary, reference []summaryRow
	var holdings []holdingsRow
	var concentration []concentrationRow
	var stability []stabilityRow
	for _, total := range t.totals {
		row := total.row(m.Timings, distances[line{method: total.method, level: total.level}])
		if total.method == referenceLabel {
			reference = append(reference, row)
			continue
		}
		summary, stability = append(summary, row), append(stability, t.stability(total))
		holdings, concentration = append(holdings, total.holdingsRows()...), append(concentration, total.concentrationRows()...)
	}
	m.Notes, m.Figures = slices.Concat(t.findings(summary, reference), m.Notes), figures

	var shard results.Shard
	add := func(batch results.Batch, failure error) {
		if err = cmp.Or(err, failure); failure == nil {
			shard.Batches = append(shard.Batches, batch)
		}
	}
	mem := cmp.Or(t.study.Allocator, memory.DefaultAllocator)
	add(summaryTable.Batch(mem, summary))
	add(referenceTable.Batch(mem, reference))
	add(holdingsTable.Batch(mem, holdings))
	add(concentrationTable.Batch(mem, concentration))
	add(stabilityTable.Batch(mem, stability))
	if err != nil {
		shard.Release()
		return results.Shard{}, err
	}
	return shard, nil
}

func (t *total) row(timings []results.Timing, d distance) summaryRow {
	e := t.all
	row := summaryRow{
		Method: t.method, Measure: t.measure, Level: t.level, Portfolios: int64(e.absolute.count),
		MAE: e.absolute.value(), RMSE: results.When(e.square.count > 0, math.Sqrt(e.square.value().Value)),
		MeanRelativeError: e.relative.value(), MaxRelativeError: results.When(e.relative.count > 0, e.worst),
		IntervalWidth: e.width.value(), Coverage: e.covered.value(), KSDistance: d.whole.value(), TailKSDistance: d.tail.value(),
		Samples: t.samples.value(), ESS: t.ess.value(), MaxWeight: t.maxWeight.value(), Moments: t.moments.value(), Qubits: t.qubits.value(),
		OracleCalls: t.oracles.value(), GroverIterations: t.grover.value(), Depth: t.depth.value(), Gates1Q: t.gates1Q.value(), Gates2Q: t.gates2Q.value(),
		ExactCoverage: t.coversLimit.value(), Note: correlated,
	}
	for _, timing := range timings {
		if timing.Stage == pipeline.MethodStage(t.method) {
			row.Seconds = timing.Seconds
		}
	}
	return row
}

func (t *total) holdingsRows() (rows []holdingsRow) {
	for holdings, e := range t.byHoldings {
		if e.absolute.count > 0 {
			rows = append(rows, holdingsRow{t.method, t.measure, t.level, int64(holdings), int64(e.absolute.count), e.absolute.value(), e.relative.value()})
		}
	}
	return rows
}

func (t *total) concentrationRows() (rows []concentrationRow) {
	from := 0.0
	for band, to := range concentrations {
		if e := t.byConcentration[band]; e.absolute.count > 0 {
			rows = append(rows, concentrationRow{t.method, t.measure, t.level, from, to, int64(e.absolute.count), e.absolute.value(), e.relative.value()})
		}
		from = to
	}
	return rows
}

func (t *tally) stability(total *total) stabilityRow {
	lowest := t.of[line{total.method, total.measure, float64(slices.Min(t.study.Levels))}].all.relative.value()
	own := total.all.relative.value()
	return stabilityRow{
		Method: total.method, Measure: total.measure, Level: total.level, RelativeBias: total.all.signed.value(),
		ErrorRatio: results.When(own.Valid && lowest.Value > 0, own.Value/lowest.Value), Inversions: int64(total.inversions),
	}
}

// findings are about the first measure at the highest level.
func (t *tally) findings(summary, reference []summaryRow) (notes []string) {
	measure, level := t.study.Measures[0], slices.Max(t.study.Levels)
	headline := func(rows []summaryRow) []summaryRow {
		rows = slices.DeleteFunc(slices.Clone(rows), func(r summaryRow) bool {
			return loss.Measure(r.Measure) != measure || loss.Level(r.Level) != level || !r.MeanRelativeError.Valid
		})
		slices.SortStableFunc(rows, func(a, b summaryRow) int { return cmp.Compare(a.MeanRelativeError.Value, b.MeanRelativeError.Value) })
		return rows
	}
	if rows := headline(summary); len(rows) > 0 {
		best, worst := rows[0], rows[len(rows)-1]
		notes = append(notes, fmt.Sprintf("Against a %s reference of %s scenarios, the mean relative error in %s at %v runs from %.2g%% (%s) to %.2g%% (%s).",
			t.study.Truth, message.NewPrinter(language.English).Sprint(t.study.TruthSamples), measure, level, 100*best.MeanRelativeError.Value, best.Method, 100*worst.MeanRelativeError.Value, worst.Method))
	}
	if rows := headline(reference); len(rows) > 0 {
		notes = append(notes, fmt.Sprintf("The reference's own error there, against the closed form, is %.2g%%; no smaller error can be measured.", 100*rows[0].MeanRelativeError.Value))
	}
	return append(notes,
		"The column coverage is the share of intervals that hold the reference. Portfolios share scenarios, so their errors are correlated and coverage varies from seed to seed. "+
			"An interval as narrow as the reference's own error often misses it, so exact_coverage has the share that hold the closed form.",
		fmt.Sprintf("The distances are means over the first portfolios, at most %d. Importance sampling aims only at the tail, so compare it by tail_ks_distance.", subset))
}

var figures = func() []results.Figure {
	y := []results.Axis{{Column: "mean_relative_error", Label: "mean relative error (fraction of the reference)", Log: true}}
	method, both := []string{"method"}, []string{"measure", "level"}
	return []results.Figure{
		{Title: "Error by level", Table: "summary", X: results.Axis{Column: "level", Label: "confidence level"}, Y: y, Series: method, Panels: []string{"measure"}},
		{Title: "Error by number of holdings", Table: "by_holdings", X: results.Axis{Column: "holdings", Label: "holdings (count)"}, Y: y, Series: method, Panels: both},
		{Title: "Error by concentration", Table: "by_concentration", X: results.Axis{Column: "largest_weight_to", Label: "largest weight (upper end of its band)"}, Y: y, Series: method, Panels: both},
	}
}()
