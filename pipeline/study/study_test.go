package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

// outcome is a finished study, whose batches last as long as the test.
type outcome struct {
	results.Manifest
	batches []results.Batch
}

func named(name string) Study {
	return where(All(), func(st Study) bool { return st.Name == name })[0]
}

// try runs a study with changes to its defaults, given as the members of a JSON object.
func try(ctx context.Context, t *testing.T, name, changes string) (got outcome, err error) {
	t.Helper()
	st := named(name)
	if err := json.Unmarshal([]byte("{"+changes+"}"), &st.Defaults); err != nil {
		t.Fatal(err)
	}
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	t.Cleanup(func() { mem.AssertSize(t, 0) })
	st.Defaults.Allocator = mem
	job, err := st.Job(ctx, st.Defaults)
	if err != nil {
		return got, err
	}
	done, err := job.Run(ctx, pipeline.Output{Observe: func(batch results.Batch) error {
		batch.Record.Retain()
		t.Cleanup(batch.Record.Release)
		got.batches = append(got.batches, batch)
		return nil
	}})
	got.Manifest = done.Manifest
	return got, err
}

func run(t *testing.T, name, changes string) outcome {
	t.Helper()
	got, err := try(t.Context(), t, name, changes)
	if err != nil {
		t.Fatalf("%s with %s: %v", name, changes, err)
	}
	return got
}

func rowsOf[Row any](t *testing.T, got outcome, table string) (all []Row) {
	t.Helper()
	for _, batch := range got.batches {
		rows, err := results.NewTable[Row](table).Rows(batch)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, rows...)
	}
	if len(all) == 0 {
		t.Fatalf("the table %s is empty", table)
	}
	return all
}

func (o outcome) says(t *testing.T, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Notes, "\n"), text) {
		t.Errorf("no note has %q: %q", text, o.Notes)
	}
}

// smallest cuts every study down to milliseconds.
var smallest = map[string]string{
	"convergence":      `"samples": [100, 1000], "epsilon": [0.01, 0.005], "methods": ["mc", "is", "iqae", "mlae"]`,
	"amplitude":        `"epsilon": [0.01]`,
	"resolution":       `"qubits": [3], "evaluation-qubits": [4]`,
	"levels":           `"levels": [0.9], "methods": ["dmm", "mc:samples=1000", "iqae"]`,
	"search":           `"qubits": [5]`,
	"distributions":    `"levels": [0.95], "methods": ["iqae:qubits=3"]`,
	"misspecification": `"df": [5]`,
	"moments":          `"moments": [2]`,
	"noise":            `"shots": [64], "methods": ["iqae"], "measures": ["var", "rvar"]`,
	"resources":        `"qubits": [3]`,
}

func TestEveryStudy(t *testing.T) {
	for _, st := range All() {
		for _, subject := range []string{`"seed": 3`, `"losses": "gamma:shape=2:rate=1"`, `"weights": ["SYN-BANK-A=1"]`} {
			changes := smallest[st.Name] + `, "trials": 3, ` + subject
			alone, together := run(t, st.Name, changes+`, "workers": 1`), run(t, st.Name, changes+`, "workers": 3`)
			if !reflect.DeepEqual(column(alone.batches, textOf), column(together.batches, textOf)) || !slices.Equal(alone.Notes, together.Notes) {
				t.Errorf("%s with %s depends on the workers", st.Name, subject)
			}
			if notes := strings.Join(alone.Notes, " "); notes == "" || strings.Contains(notes, "NaN") || strings.Contains(notes, "Inf") || strings.Contains(notes, "%!") {
				t.Errorf("%s with %s has the notes %q", st.Name, subject, alone.Notes)
			}
			if want := st.uses("weights") && strings.Contains(subject, "weights"); alone.Synthetic != want {
				t.Errorf("%s with %s: synthetic is %v", st.Name, subject, alone.Synthetic)
			}
			checkManifest(t, st, alone)
		}
	}
}

func textOf(batch results.Batch) string { return fmt.Sprint(batch.Table, batch.Record) }

// checkManifest wants the settings that the study uses, three trials a row, and figures of columns that exist.
func checkManifest(t *testing.T, st Study, got outcome) {
	t.Helper()
	var settings map[string]json.RawMessage
	if err := json.Unmarshal(got.Settings, &settings); err != nil {
		t.Fatal(err)
	}
	stated := func(name string) bool { return name == "returns" || name == "losses" }
	if have, want := slices.DeleteFunc(slices.Sorted(maps.Keys(settings)), stated), slices.DeleteFunc(slices.Sorted(slices.Values(st.Uses)), stated); !slices.Equal(have, want) {
		t.Errorf("%s records %v, and uses %v", st.Name, have, want)
	}
	if st.uses("trials") && got.Tables[1].Rows != 3*got.Tables[0].Rows {
		t.Errorf("%s has the tables %+v", st.Name, got.Tables)
	}
	for _, f := range got.Figures {
		schema := where(got.batches, func(b results.Batch) bool { return b.Table == f.Table })[0].Record.Schema()
		for _, name := range slices.Concat(column(append(f.Y, f.X), func(a results.Axis) string { return a.Column }), f.Series, f.Panels) {
			if !schema.HasField(name) {
				t.Errorf("%s draws the column %s, which %s lacks", st.Name, name, f.Table)
			}
		}
	}
}

func TestSeedChangesTheTrials(t *testing.T) {
	values := func(seed string) []float64 {
		return column(rowsOf[trialRow](t, run(t, "convergence", smallest["convergence"]+`, "trials": 2, "seed": `+seed), trialsTable), func(r trialRow) float64 { return r.Value })
	}
	if all := append(values("1"), values("2")...); len(slices.Compact(slices.Sorted(slices.Values(all)))) != len(all) {
		t.Errorf("trials share a value: %v", all)
	}
}

func TestRefusals(t *testing.T) {
	flat := filepath.Join(t.TempDir(), "FLAT.csv")
	if err := os.WriteFile(flat, []byte("date,close\n2024-01-02,5\n2024-01-03,5\n2024-01-04,5\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ study, changes, want string }{
		{"search", `"trials": 0`, "--trials 0 is out of range"},
		{"search", `"qubits": [4, 4]`, "--qubits has 4 twice"},
		{"search", `"qubits": [40]`, "--qubits: qubits=40 needs too much memory"},
		{"search", `"qubits": []`, "--qubits is empty"},
		{"search", `"methods": ["iqae:qubits=5"]`, "give its values as --qubits"},
		{"search", `"methods": ["iqae:Search=bisection"]`, "sets search itself"},
		{"search", `"methods": ["mc"]`, "cannot run mc; use any of iqae"},
		{"search", `"methods": ["iqae:vol=ewma"]`, "no history to filter"},
		{"search", `"methods": ["iqae:span=5..6"]`, "does not fit losses"},
		{"search", `"returns": "normal:sd=1", "prices": ["x"]`, "but not both"},
		{"search", fmt.Sprintf(`"prices": [%q], "window": 2`, flat), "losses are all equal"},
		{"levels", `"methods": ["mc:dist=t"]`, "states the distribution"},
		{"levels", `"methods": ["dmm"], "measures": ["es"]`, "none of the methods"},
		{"levels", `"rvar-upper": 0.99`, "must end above its level"},
		{"amplitude", `"amplitude": 1.5`, "not a probability"},
		{"amplitude", `"epsilon": [1e-12]`, "--epsilon: epsilon=1e-12 is out of range"},
		{"amplitude", `"methods": ["qsp"]`, "cannot run qsp"},
		{"noise", `"noise": ["loud"]`, "--noise: noise=loud is unknown"},
		{"noise", `"methods": ["qae:qubits=8"]`, "cannot be simulated gate by gate"},
		{"misspecification", `"df": [2]`, "--df: 2 degrees of freedom"},
		{"moments", `"moments": [13]`, "--moments: moments=13"},
	} {
		if _, err := try(t.Context(), t, c.study, c.changes); !errors.As(err, new(pipeline.InputError)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: want an input error with %q, got %v", c.study, c.changes, c.want, err)
		}
	}
}

func TestCancellationIsNoInputError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, st := range All() {
		job, err := st.Job(t.Context(), st.Defaults)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := job.Conclude(ctx, &job.Manifest); !errors.Is(err, context.Canceled) || errors.As(err, new(pipeline.InputError)) {
			t.Errorf("%s: got %v", st.Name, err)
		}
	}
}
