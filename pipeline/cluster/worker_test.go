package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/pipeline/study/accuracy"
)

// rig is a shared folder with prices and a store.
type rig struct {
	*testing.T
	prices   string
	store    results.Shards
	settings accuracy.Study
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, prices: filepath.Join(t.TempDir(), "prices.csv"), store: results.Shards{Dir: t.TempDir()}, settings: accuracy.Defaults()}
	s := &r.settings
	s.Prices, s.Random, s.ShardSize, s.Window, s.Seed, s.TruthSamples = []string{r.prices}, 8, 3, 100, math.MaxUint64, 2000
	s.Methods = []string{"historical", "mc:samples=2000"}
	r.writePrices(1)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) writePrices(swing float64) {
	text := "date,A,B,C\n"
	for day := range 120 {
		x := float64(day * day)
		text += fmt.Sprintf("%v,%v,%v,%v\n", data.Date(19000+day), 100+swing*math.Sin(x), 100+math.Cos(x), 100+math.Sin(3*x))
	}
	r.must(os.WriteFile(r.prices, []byte(text), 0o666))
}

// block makes a file of the store unwritable, even for root.
func (r *rig) block(name string) { r.must(os.Mkdir(filepath.Join(r.store.Dir, name), 0o777)) }

func (r *rig) job(command string) *pipeline.Job {
	if command == "study accuracy" {
		job, release, err := r.settings.Job(r.Context())
		r.must(err)
		r.Cleanup(release)
		return job
	}
	plan, err := pipeline.Prepare(r.Context(), r.settings.Settings)
	r.must(err)
	r.Cleanup(plan.Release)
	job, err := plan.Job(pipeline.Task(command))
	r.must(err)
	return job
}

func (r *rig) describe(job *pipeline.Job) { r.must(describe(job, r.store.Dir)) }

func (r *rig) editDescription(old, replacement string) {
	path := filepath.Join(r.store.Dir, descriptionFile)
	content, err := os.ReadFile(path)
	r.must(err)
	r.must(os.WriteFile(path, []byte(strings.Replace(string(content), old, replacement, 1)), 0o666))
}

func isBadInput(err error) bool { return errors.As(err, new(pipeline.InputError)) }

// sameTable compares bytes, except in the two tables of the accuracy study that hold timings.
func sameTable(a, b results.TableFile) bool {
	return a == b || a.Name == b.Name && a.Rows == b.Rows && (a.Name == "summary" || a.Name == "reference")
}

func TestWorkersGiveTheTablesOfOneMachine(t *testing.T) {
	for _, command := range []string{"risk", "backtest", "study accuracy"} {
		r := newRig(t)
		want, err := r.job(command).Run(t.Context(), pipeline.Output{Dir: filepath.Join(t.TempDir(), "here")})
		r.must(err)
		job := r.job(command)
		got, err := job.Run(t.Context(), pipeline.Output{Dir: filepath.Join(t.TempDir(), "there"), Elsewhere: func(ctx context.Context, store results.Shards, missing []int) error {
			err := describe(job, store.Dir)
			for _, index := range slices.Backward(missing) {
				_, failure := new(bench).compute(ctx, assignment{store.Dir, span{index, index + 1}})
				err = errors.Join(err, failure)
			}
			return err
		}})
		if err != nil || !slices.EqualFunc(got.Manifest.Tables, want.Manifest.Tables, sameTable) {
			t.Errorf("%s: got %v, %v; want %v", command, got.Manifest.Tables, err, want.Manifest.Tables)
		}
	}
}

func TestAWorkerRefusesAnotherJob(t *testing.T) {
	for want, change := range map[string]func(*rig){
		"prices.csv is not as it was": func(r *rig) { r.writePrices(2) },
		"prices.csv does not exist":   func(r *rig) { r.must(os.Remove(r.prices)) },
		"and the job is of 0.9+":      func(r *rig) { r.editDescription(`"Version":"`, `"Version":"0.9+`) },
		"settings give another job":   func(r *rig) { r.editDescription(`"window":100`, `"window":99`) },
		"settings cannot be read":     func(r *rig) { r.editDescription(`"window":100`, `"window":"a"`) },
		"job.json is damaged":         func(r *rig) { r.editDescription(`{`, ``) },
		"at the same path":            func(r *rig) { r.store.Dir = filepath.Join(r.store.Dir, "not mounted") },
		"has no shards 0 to 2":        func(r *rig) { r.settings.Random = 4; r.describe(r.job("risk")) },
	} {
		r := newRig(t)
		r.describe(r.job("risk"))
		change(r)
		_, err := new(bench).compute(t.Context(), assignment{r.store.Dir, span{0, 3}})
		if !isBadInput(err) || !strings.Contains(err.Error(), want) || r.store.Count() > 0 {
			t.Errorf("it stored %d shards, with the error %v; want none and %q", r.store.Count(), err, want)
		}
	}
}

func TestAWorkerKeepsTheLatestJobsAndSkipsStoredShards(t *testing.T) {
	r, worker := newRig(t), new(bench)
	r.describe(r.job("risk"))
	_, err := worker.compute(t.Context(), assignment{r.store.Dir, span{1, 2}})
	r.must(err)
	r.must(os.Remove(r.prices))
	if p, err := worker.compute(t.Context(), assignment{r.store.Dir, span{0, 3}}); err != nil || p.Shards != 2 || r.store.Count() != 3 {
		t.Errorf("it computed %d shards, and %d are stored: %v", p.Shards, r.store.Count(), err)
	}

	var released []int
	worker = new(bench)
	for i := range keptJobs + 2 {
		worker.put(rebuilt{release: func() { released = append(released, i) }})
	}
	if !slices.Equal(released, []int{0, 1}) {
		t.Errorf("it released the jobs %v", released)
	}
}

func TestPricesDoNotGrowStaleDuringAJob(t *testing.T) {
	r := newRig(t)
	r.settings.MaxAge = new(100_000)
	r.describe(r.job("risk"))
	r.editDescription(`"max-age":100000`, `"max-age":0`)
	_, err := new(bench).compute(t.Context(), assignment{r.store.Dir, span{0, 1}})
	r.must(err)
}
