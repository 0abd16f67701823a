package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/quantum"
)

const ladderFile = "ladder.json"

var (
	circuitFile = regexp.MustCompile(`^grover-\d+\.qasm$`)
	rungsTable  = results.NewTable[ladderRung]("rungs")
)

// ladderPlan is the content of ladder.json.
type ladderPlan struct {
	Qubits int `json:"qubits"`
	Above  int `json:"above"`
	// Threshold is the loss at which the marked bins start, and Loaded their exact probability.
	Threshold float64      `json:"threshold"`
	Loaded    float64      `json:"loaded"`
	Rungs     []ladderRung `json:"rungs"`
}

type ladderRung struct {
	File   string `json:"file" col:"file"`
	Grover int64  `json:"grover" col:"grover"`
	Shots  int64  `json:"shots" col:"shots"`
}

func (c circuitFlags) plan(register *quantum.Register, above, deepest int) ladderPlan {
	marked := register.Bins()[above:]
	plan := ladderPlan{Qubits: c.estimator.Qubits, Above: above, Threshold: marked[0].Low}
	for _, bin := range marked {
		plan.Loaded += bin.Mass
	}
	for _, rung := range c.ladder.Rungs(deepest, c.shots) {
		plan.Rungs = append(plan.Rungs, ladderRung{fmt.Sprintf("grover-%d.qasm", rung.Steps), int64(rung.Steps), int64(rung.Shots)})
	}
	return plan
}

// write replaces an earlier ladder only once every new file is complete.
func (p ladderPlan) write(ctx context.Context, dir string, register *quantum.Register) (err error) {
	earlier, err := earlierLadder(dir)
	if err != nil {
		return cli.BadInput(fmt.Errorf("--out: %w", err))
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("--out: %w; choose a folder that you can write to", err)
	}
	staging, err := os.MkdirTemp(dir, ".new-")
	if err != nil {
		return fmt.Errorf("--out: %w; choose a folder that you can write to", err)
	}
	defer func() { err = cmp.Or(err, os.RemoveAll(staging)) }()
	var names []string
	for _, rung := range p.Rungs {
		if err := cmp.Or(ctx.Err(), p.writeRung(filepath.Join(staging, rung.File), register, int(rung.Grover))); err != nil {
			return err
		}
		names = append(names, rung.File)
	}
	content, err := json.MarshalIndent(p, "", "  ")
	if err = cmp.Or(err, os.WriteFile(filepath.Join(staging, ladderFile), append(content, '\n'), 0o666)); err != nil {
		return err
	}
	for _, name := range earlier {
		err = cmp.Or(err, os.Remove(filepath.Join(dir, name)))
	}
	for _, name := range append(names, ladderFile) {
		err = cmp.Or(err, os.Rename(filepath.Join(staging, name), filepath.Join(dir, name)))
	}
	return err
}

func (p ladderPlan) writeRung(path string, register *quantum.Register, steps int) error {
	rung, err := register.Circuit(p.Above, steps)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(rung.WriteQASM(file), file.Close())
}

// earlierLadder lists the files to replace. Any other file is refused: saved
// counts would no longer belong to the ladder beside them.
func earlierLadder(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; name a new folder", err)
	}
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == ladderFile || circuitFile.MatchString(name):
			names = append(names, name)
		case name[0] != '.':
			return nil, fmt.Errorf("%s holds %s, which is no part of a ladder; name a new folder", dir, name)
		}
	}
	return names, nil
}
