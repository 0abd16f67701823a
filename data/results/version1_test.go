package results

import (
	"math"
	"slices"
	"testing"
)

// firstRow also checks that no column of the stored table has been renamed or dropped since.
func firstRow[Row any](t *testing.T, folder *Folder, table Table[Row]) Row {
	t.Helper()
	must(t, folder.Scan(t.Context(), table.name, func(batch Batch) error {
		for _, field := range batch.Record.Schema().Fields() {
			if !table.schema.HasField(field.Name) {
				t.Errorf("the table %s has lost its column %s", table.name, field.Name)
			}
		}
		return nil
	}))
	rows, err := table.Read(t.Context(), folder)
	must(t, err)
	return rows[0]
}

// The folder was written by release 1.0.0 and is never written again. It is of
// 1,000 in one asset, whose worst day had been a loss of 4% until it lost 5%.
func TestAVersion1FolderOpens(t *testing.T) {
	folder, err := Open("testdata/version1")
	must(t, err)
	must(t, folder.Verify(t.Context()))
	if m := folder.Manifest; m.FormatVersion != 1 || m.Command != "run" || m.AsOf.String() != "2024-01-16" || m.Inputs[0].Path != "A.csv" {
		t.Errorf("the manifest is %+v", m)
	}
	got := []float64{
		firstRow(t, folder, RiskTable).Value.Value, firstRow(t, folder, PortfoliosTable).Amount, firstRow(t, folder, ForecastsTable).VaR.Value,
		firstRow(t, folder, BacktestsTable).Statistic.Value, firstRow(t, folder, ScorecardTable).QuantileLoss.Value,
		firstRow(t, folder, ContributionsTable).Component, firstRow(t, folder, StressTable).Amount,
		firstRow(t, folder, ChangesTable).PreviousVaR, firstRow(t, folder, BreachesTable).Amount,
	}
	want := []float64{0.05, 1000, 0.04, -2 * math.Log(0.05), 0.95 * 0.01, 0.05, 50, 0.04, 50}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
	if finding := firstRow(t, folder, QualityTable); finding.Date.Value.String() != "2024-01-06" {
		t.Errorf("the finding is %+v", finding)
	}
}
