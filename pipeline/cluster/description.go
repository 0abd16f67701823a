package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/pipeline/study/accuracy"
)

const descriptionFile = "job.json"

// description is all that a worker needs to rebuild a job, and to tell that it has the same one.
type description struct {
	Version, Fingerprint, Command string
	Settings                      json.RawMessage
	Inputs                        []results.Input
}

func describe(job *pipeline.Job, dir string) error {
	fingerprint, err := job.Fingerprint()
	if err != nil {
		return err
	}
	m := job.Manifest
	content, err := json.Marshal(description{pipeline.Version(), fingerprint, m.Command, m.Settings, m.Inputs})
	if err != nil {
		return err
	}
	// The workers of a killed run may be reading the earlier copy.
	path := filepath.Join(dir, descriptionFile)
	if err := os.WriteFile(path+".new", content, 0o666); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func readDescription(dir string) (d description, err error) {
	content, err := os.ReadFile(filepath.Join(dir, descriptionFile))
	if errors.Is(err, fs.ErrNotExist) {
		return d, refusal("there is no job in %s; every worker needs the result folder's parent at the same path", dir)
	} else if err != nil {
		return d, err
	}
	if err := json.Unmarshal(content, &d); err != nil {
		return d, refusal("%s is damaged: %w; repeat the command", filepath.Join(dir, descriptionFile), err)
	}
	if d.Version != pipeline.Version() {
		return d, refusal("it is release %s, and the job is of %s; install the same build everywhere", pipeline.Version(), d.Version)
	}
	return d, nil
}

func refusal(format string, args ...any) error {
	return pipeline.InputError{Err: fmt.Errorf(format, args...)}
}

// rebuilt is a job on a worker.
type rebuilt struct {
	*pipeline.Job
	fingerprint string
	release     func()
}

// rebuild reads the job's inputs, and refuses them unless they are those that the job began with.
func (d description) rebuild(ctx context.Context) (rebuilt, error) {
	job, release, err := d.job(ctx)
	if err != nil {
		return rebuilt{}, err
	}
	if fingerprint, err := job.Fingerprint(); err == nil && fingerprint == d.Fingerprint {
		return rebuilt{job, fingerprint, release}, nil
	}
	release()
	for _, input := range slices.Concat(d.Inputs, job.Manifest.Inputs) {
		if !slices.Contains(d.Inputs, input) || !slices.Contains(job.Manifest.Inputs, input) {
			return rebuilt{}, refusal("%s is not as it was when the job began; repeat the command, and leave its inputs alone while it runs", input.Path)
		}
	}
	return rebuilt{}, refusal("its settings give another job; install the same build everywhere")
}

// job is the job on this machine's cores. The prices were young enough when it began, whatever the date is now.
func (d description) job(ctx context.Context) (job *pipeline.Job, release func(), err error) {
	var s accuracy.Study // holds the settings of the other commands too
	if err := json.Unmarshal(d.Settings, &s); err != nil {
		return nil, nil, refusal("the job's settings cannot be read: %w", err)
	}
	if s.Workers, s.MaxAge = 0, nil; d.Command == "study accuracy" {
		return s.Job(ctx)
	}
	plan, err := pipeline.Prepare(ctx, s.Settings)
	if err != nil {
		return nil, nil, err
	}
	if job, err = plan.Job(pipeline.Task(d.Command)); err != nil {
		plan.Release()
		return nil, nil, err
	}
	return job, plan.Release, nil
}
