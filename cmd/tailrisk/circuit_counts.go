package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/quantum/amplitude"
)

const (
	maxCountsBytes = 64 << 20
	maxRungs       = 1000
	maxCount       = 1e9
	countsForm     = `write it as {"grover-0.qasm": {"011": 52, "100": 48}, ...}`
	// rungsForNoise is one more than the unknowns: the probability and the rate of decay.
	rungsForNoise = 3
)

var (
	rungName  = regexp.MustCompile(`^(?:(?:.*[/\\])?grover-)?(\d{1,9})(?:\.qasm)?$`)
	bitString = regexp.MustCompile(`^[01]{1,16}$`)
)

type tailRow struct {
	Above       int64                  `col:"above"`
	Threshold   results.Maybe[float64] `col:"threshold"`
	Probability float64                `col:"probability"`
	Lower       float64                `col:"lower"`
	Upper       float64                `col:"upper"`
	Loaded      results.Maybe[float64] `col:"loaded"`
	Shots       int64                  `col:"shots"`
	OracleCalls float64                `col:"oracle_calls"`
	Note        string                 `col:"note"`
}

func (c circuitFlags) printTail(app *cli.App, cmd *cobra.Command) error {
	row, err := c.readTail()
	if err != nil {
		return cli.BadInput(err)
	}
	return cli.PrintRows(app, cmd, results.NewTable[tailRow]("tail"), []tailRow{row})
}

func (c circuitFlags) readTail() (tailRow, error) {
	content, err := readJSON(c.counts)
	if err != nil {
		return tailRow{}, fmt.Errorf("--counts: %w; %s", err, countsForm)
	}
	plan, err := c.readPlan()
	if err != nil {
		return tailRow{}, err
	}
	rungs, err := plan.readRungs(content)
	if err != nil {
		return tailRow{}, fmt.Errorf("%s: %w", c.counts, err)
	}
	planned := len(plan.Rungs) > 0
	row := tailRow{Above: int64(plan.Above), Threshold: results.When(planned, plan.Threshold), Loaded: results.When(planned, plan.Loaded)}
	for _, rung := range rungs {
		row.Shots, row.OracleCalls = row.Shots+int64(rung.Shots), row.OracleCalls+float64(rung.Shots)*float64(2*rung.Steps+1)
	}
	var noise *amplitude.Noise
	if row.Note = "too few circuits to fit noise; the device is taken as ideal"; len(rungs) >= rungsForNoise {
		noise = &amplitude.Noise{Floor: 1 - math.Ldexp(float64(plan.Above), -plan.Qubits)}
		row.Note = "allows for depolarising noise, and for no other"
	}
	found, err := amplitude.Fit(rungs, 0.05, noise)
	row.Probability, row.Lower, row.Upper = found.Value, found.Lower, found.Upper
	return row, err
}

// readPlan returns the ladder of the counts or, without one, only the bin of --above.
func (c circuitFlags) readPlan() (plan ladderPlan, err error) {
	path := filepath.Join(cmp.Or(c.dir, filepath.Dir(c.counts)), ladderFile)
	content, err := readJSON(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && c.above != nil && c.dir == "":
		return ladderPlan{Above: *c.above}, nil
	case errors.Is(err, fs.ErrNotExist):
		return plan, fmt.Errorf("there is no %s to say which bins were marked; name the ladder's folder with --out, or give --above alone", path)
	case err != nil:
		return plan, fmt.Errorf("%w; export the ladder again", err)
	}
	var present struct{ Above, Threshold, Loaded *float64 }
	if cmp.Or(json.Unmarshal(content, &plan), json.Unmarshal(content, &present)) != nil ||
		present.Above == nil || present.Threshold == nil || present.Loaded == nil || plan.Qubits < 1 || plan.Above < 0 || len(plan.Rungs) == 0 {
		return plan, fmt.Errorf("%s is damaged; export the ladder again", path)
	}
	if c.above != nil && *c.above != plan.Above {
		return plan, fmt.Errorf("--above %d contradicts %s, whose circuits mark the bins from %d up; leave it out", *c.above, path, plan.Above)
	}
	return plan, nil
}

// readJSON returns a file that is valid JSON, without any byte order mark.
func readJSON(path string) ([]byte, error) {
	content, err := cli.ReadText(path, maxCountsBytes)
	if err != nil {
		return nil, err
	}
	if len(content) > maxCountsBytes {
		return nil, fmt.Errorf("%s is over %d MiB", path, maxCountsBytes>>20)
	}
	if malformed, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(content, new(json.RawMessage))); ok {
		return nil, fmt.Errorf("%s:%d is not JSON: %w", path, 1+bytes.Count(content[:malformed.Offset], []byte("\n")), malformed)
	}
	return content, nil
}

// eachMember visits the members of a JSON object, also those that repeat a name.
func eachMember(object []byte, visit func(name string, value json.RawMessage) error) error {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if start, err := decoder.Token(); err != nil || start != json.Delim('{') {
		return fmt.Errorf("%.20q is not a JSON object; %s", bytes.TrimSpace(object), countsForm)
	}
	for decoder.More() {
		var value json.RawMessage
		name, err := decoder.Token()
		if err = cmp.Or(err, decoder.Decode(&value)); err != nil {
			return err
		}
		if err := visit(fmt.Sprint(name), value); err != nil {
			return err
		}
	}
	return nil
}

// readRungs reads counts by file name or by steps, or listed in the ladder's
// order. A plan without qubits takes them from the first outcome.
func (p *ladderPlan) readRungs(content []byte) (rungs []amplitude.Rung, err error) {
	add := func(name string, counts json.RawMessage) error {
		rung, err := p.readRung(name, counts)
		switch {
		case err != nil:
			return fmt.Errorf("%.60q: %w", name, err)
		case slices.ContainsFunc(rungs, func(r amplitude.Rung) bool { return r.Steps == rung.Steps }):
			return fmt.Errorf("the counts of %d Grover steps are there twice; add them up", rung.Steps)
		case len(rungs) == maxRungs:
			return fmt.Errorf("it has over %d circuits; give those of one ladder", maxRungs)
		}
		rungs = append(rungs, rung)
		return nil
	}
	var list []json.RawMessage
	if json.Unmarshal(content, &list) != nil {
		err = eachMember(content, add)
	} else if len(list) != len(p.Rungs) {
		err = fmt.Errorf("a list needs a %s with as many circuits, here %d; or %s", ladderFile, len(list), countsForm)
	}
	for i := 0; i < len(list) && err == nil; i++ {
		err = add(p.Rungs[i].File, list[i])
	}
	if err == nil && len(rungs) == 0 {
		err = fmt.Errorf("it has no counts; %s", countsForm)
	}
	return rungs, err
}

func (p *ladderPlan) readRung(name string, counts json.RawMessage) (rung amplitude.Rung, err error) {
	match := rungName.FindStringSubmatch(name)
	if match == nil {
		return rung, fmt.Errorf("this is not the name of a circuit; %s", countsForm)
	}
	rung.Steps, _ = strconv.Atoi(match[1]) // at most nine digits
	seen := map[string]bool{}
	err = eachMember(counts, func(bits string, text json.RawMessage) error {
		count, err := strconv.ParseFloat(string(text), 64)
		switch p.Qubits = cmp.Or(p.Qubits, len(bits)); {
		case !bitString.MatchString(bits) || len(bits) != p.Qubits:
			return fmt.Errorf("the outcome %.20q is not a string of one bit a qubit; save what get_counts returns", bits)
		case seen[bits]:
			return fmt.Errorf("the outcome %s is there twice; add its counts up", bits)
		case err != nil || count < 0 || count > maxCount || count != math.Trunc(count):
			return fmt.Errorf("the count of %s is %.20s; give whole numbers of shots up to a billion, not probabilities", bits, text)
		}
		if bin, _ := strconv.ParseInt(bits, 2, 0); int(bin) >= p.Above { // at most sixteen bits
			rung.Hits += int(count)
		}
		rung.Shots, seen[bits] = rung.Shots+int(count), true
		return nil
	})
	switch {
	case err != nil:
		return rung, err
	case rung.Shots == 0:
		return rung, errors.New("it has no shots; leave it out")
	case p.Above >= 1<<p.Qubits:
		return rung, fmt.Errorf("its %d qubits have no bin %d; give the --above of the export", p.Qubits, p.Above)
	case len(p.Rungs) > 0 && !slices.ContainsFunc(p.Rungs, func(r ladderRung) bool { return r.Grover == int64(rung.Steps) }):
		return rung, fmt.Errorf("%s has no such circuit; name the right ladder's folder with --out", ladderFile)
	}
	return rung, nil
}
