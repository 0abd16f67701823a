package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum/circuit"
)

func runCircuit(t *testing.T, arguments ...string) []byte {
	t.Helper()
	var out, messages bytes.Buffer
	root := newApp().Root
	root.SetOut(&out)
	root.SetErr(&messages)
	root.SetArgs(append([]string{"circuit"}, arguments...))
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatalf("%v: %v\n%s", arguments, err, &messages)
	}
	return out.Bytes()
}

// simulateQASM plays the device: it knows the circuit only from its text.
func simulateQASM(t *testing.T, qasm []byte, noise circuit.Noise) []float64 {
	t.Helper()
	var gates []circuit.Gate
	for _, line := range strings.Split(strings.TrimSpace(string(qasm)), "\n")[4:] {
		var g circuit.Gate
		scans := func(kind circuit.Kind, format string, fields ...any) bool {
			_, err := fmt.Sscanf(line, format, fields...)
			g.Kind = kind
			return err == nil
		}
		if scans(circuit.CX, "cx q[%d],q[%d];", &g.Control, &g.Target) || scans(circuit.RY, "ry(%f) q[%d];", &g.Angle, &g.Target) || scans(circuit.RZ, "rz(%f) q[%d];", &g.Angle, &g.Target) {
			gates = append(gates, g)
		} else if !strings.HasPrefix(line, "measure ") {
			t.Fatalf("unknown line %q", line)
		}
	}
	simulator, err := circuit.NewSimulator(3, noise)
	if err == nil {
		err = simulator.Run(t.Context(), circuit.New(gates...))
	}
	if err != nil {
		t.Fatal(err)
	}
	return simulator.Probabilities()
}

func TestPrintedCircuitAmplifiesTheTail(t *testing.T) {
	for above := range 8 {
		// The bins' edges are the whole numbers from −3 to 3.
		tail := math.Erfc(float64(above-4)/math.Sqrt2) / 2
		if above == 0 {
			tail = 1
		}
		for steps := range 3 {
			qasm, got := runCircuit(t, "--losses", "normal:sd=1", "--above", fmt.Sprint(above), "--grover", fmt.Sprint(steps)), 0.0
			for _, chance := range simulateQASM(t, qasm, circuit.Noise{})[above:] {
				got += chance
			}
			want, cnots := math.Pow(math.Sin(float64(2*steps+1)*math.Asin(math.Sqrt(tail))), 2), bytes.Count(qasm, []byte("cx "))
			if math.Abs(got-want) > 1e-10 || steps == 1 && cnots > 24 {
				t.Errorf("bins from %d, %d steps: want %v, got %v with %d CNOTs", above, steps, want, got, cnots)
			}
		}
	}
}

func TestCountsOfALadderCoverTheTail(t *testing.T) {
	const trials, tail = 40, 0.02275013194817921
	dir := t.TempDir()
	var rungs []ladderRung
	if err := json.Unmarshal(runCircuit(t, "--losses", "normal:sd=1", "--above", "6", "--out", dir, "--format", "json"), &rungs); err != nil {
		t.Fatal(err)
	}
	for _, noise := range []circuit.Noise{{}, circuit.Kolkata()} {
		laws := map[string][]float64{}
		for _, rung := range rungs {
			qasm, err := os.ReadFile(filepath.Join(dir, rung.File))
			if err != nil {
				t.Fatal(err)
			}
			laws[rung.File] = simulateQASM(t, qasm, noise)
		}
		misses := 0
		for seed := range loss.Stream(trials) {
			var rows []struct{ Lower, Upper float64 }
			if err := json.Unmarshal(runCircuit(t, "--counts", saveCounts(t, dir, rungs, laws, seed), "--format", "json"), &rows); err != nil {
				t.Fatal(err)
			}
			if got := rows[0]; got.Lower > tail || got.Upper < tail || got.Upper-got.Lower > tail {
				misses++
			}
		}
		// At 5%, seven misses in 40 have a chance of 0.3%.
		if misses > 6 {
			t.Errorf("with %+v, %d of %d intervals miss or say nothing", noise, misses, trials)
		}
	}
}

func saveCounts(t *testing.T, dir string, rungs []ladderRung, laws map[string][]float64, seed loss.Stream) string {
	t.Helper()
	random, counts := seed.Rand(), map[string]map[string]int{}
	for _, rung := range rungs {
		counts[rung.File] = map[string]int{}
		for range rung.Shots {
			bin, law := 0, laws[rung.File]
			for left := random.Float64() - law[0]; left > 0 && bin < len(law)-1; left -= law[bin] {
				bin++
			}
			counts[rung.File][fmt.Sprintf("%03b", bin)]++
		}
	}
	path := filepath.Join(dir, "counts.json")
	content, err := json.Marshal(counts)
	if err == nil {
		err = os.WriteFile(path, content, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}
