// Package study runs experiments on the product's own estimators.
//
// [All] lists those that repeat a published experiment. Each gives a
// [pipeline.Job] that writes the table summary, the estimates behind it, and
// its findings as the manifest's notes, the main one first.
package study

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Study is an experiment from a paper. Take it from [All].
type Study struct {
	Name, Summary string
	// Defaults are the paper's settings.
	Defaults Settings
	// Uses names the settings that the study reads, as their flags do.
	Uses []string

	// subjects are the paper's distributions, for settings that name none.
	subjects []subject
	// allowed names the methods that the study can run, and varies the keys that it sets.
	allowed, varies []string
	// draws is set if the study draws its own windows, of which prices give only the mean and spread.
	draws bool
	// readsWindow is set if it takes more from prices than the normal fitted to them.
	readsWindow bool
	run         func(*lab) error
}

// Settings says how to run a study. Start from its Defaults. A field's JSON
// name is that of its flag, and errors name it so.
type Settings struct {
	// Stated replaces the paper's distributions. So do prices or holdings.
	pipeline.Stated
	pipeline.Settings
	// Trials is how often each estimate is repeated.
	Trials int `json:"trials"`
	// Amplitude is the probability that the study of that name estimates.
	Amplitude float64 `json:"amplitude"`

	// The lists are values of a method's key of the same name, for a study that varies it.
	Epsilon          []float64 `json:"epsilon"`
	Samples          []int     `json:"samples"`
	Qubits           []int     `json:"qubits"`
	EvaluationQubits []int     `json:"evaluation-qubits"`
	Shots            []int     `json:"shots"`
	Noise            []string  `json:"noise"`
	Moments          []int     `json:"moments"`
	// DF lists the degrees of freedom of the true returns.
	DF []float64 `json:"df"`
}

// All returns the studies.
func All() []Study {
	return []Study{
		convergenceStudy(), amplitudeStudy(), resolutionStudy(), levelsStudy(), searchStudy(),
		distributionsStudy(), misspecificationStudy(), momentsStudy(), noiseStudy(), resourcesStudy(),
	}
}

var (
	quantumMethods  = []string{"iqae", "mlae", "qae", "qsp"}
	statableMethods = append([]string{"parametric", "mc", "is", "dmm"}, quantumMethods...)
	subjectSettings = []string{
		"returns", "losses", "prices", "weights", "portfolio", "window", "as-of",
		"missing", "splits", "date-order", "date-column", "price-column", "actions", "return-type",
	}
)

// defaults returns settings for so many trials of the VaR at one level.
func defaults(trials int, level loss.Level, methods ...string) Settings {
	s := Settings{Settings: pipeline.Defaults(), Trials: trials}
	s.Methods, s.Measures, s.Levels = methods, []loss.Measure{loss.VaR}, []loss.Level{level}
	return s
}

// usual lists the settings of a study of any measure and distribution, and some more.
func usual(more ...string) []string {
	return slices.Concat([]string{"methods", "measures", "levels", "rvar-upper", "trials", "seed", "workers"}, subjectSettings, more)
}

func (st Study) uses(setting string) bool { return slices.Contains(st.Uses, setting) }

// Job checks the settings, reads any prices that they name, and returns the
// study's job. A fault in the settings is a [pipeline.InputError], which the
// job gives too if it shows only in an estimate.
func (st Study) Job(ctx context.Context, s Settings) (*pipeline.Job, error) {
	methods, err := st.methods(s)
	if err = cmp.Or(st.validate(s), err); err != nil {
		return nil, pipeline.InputError{Err: err}
	}
	job := &pipeline.Job{Allocator: s.Allocator}
	subjects, err := st.chooseSubjects(ctx, s, job)
	if err != nil {
		return nil, err
	}
	job.Manifest.Command = "study " + st.Name
	job.Conclude = func(ctx context.Context, m *results.Manifest) (results.Shard, error) {
		l := &lab{Settings: s, ctx: ctx, subjects: subjects, methods: methods}
		if err := st.run(l); err != nil {
			l.tables.Release()
			return results.Shard{}, err
		}
		m.Notes, m.Figures = slices.Concat(l.findings, m.Notes, l.methodNotes()), l.figures
		return l.tables, nil
	}
	job.Manifest.Settings, err = st.record(s)
	return job, err
}

// record returns the settings that the study uses.
func (st Study) record(s Settings) (json.RawMessage, error) {
	all, err := json.Marshal(s)
	var byName map[string]json.RawMessage
	if err = cmp.Or(err, json.Unmarshal(all, &byName)); err != nil {
		return nil, fmt.Errorf("cannot record the settings: %w", err)
	}
	maps.DeleteFunc(byName, func(name string, _ json.RawMessage) bool { return !st.uses(name) })
	return json.Marshal(byName)
}
