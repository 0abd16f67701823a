package main

import (
	"bytes"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tailrisk-cluster": main}) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is a program that a test started, and that ends with the test.
type process struct {
	*exec.Cmd
	t     testing.TB
	ended chan struct{}

	mutex  sync.Mutex
	output bytes.Buffer
}

// start runs a program in a folder. It sees an API key only if one is among the variables.
func start(t testing.TB, dir string, variables []string, program string, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), t: t, ended: make(chan struct{})}
	p.Dir, p.Stdout, p.Stderr, p.Env = dir, p, p, slices.Concat(os.Environ(), []string{keyVariable + "="}, variables)
	must(t, p.Start())
	go func() {
		_ = p.Wait() // the exit code tells
		close(p.ended)
	}()
	t.Cleanup(func() { <-p.ended })
	return p
}

func (p *process) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.Write(text)
}

func (p *process) said() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.String()
}

// expect waits for the process, and checks its exit code and what it says.
func (p *process) expect(code int, says string) {
	p.t.Helper()
	if <-p.ended; p.ProcessState.ExitCode() != code || !strings.Contains(p.said(), says) {
		p.t.Fatalf("%v gave the exit code %d, and should give %d and say %q; it said:\n%s", p.Args, p.ProcessState.ExitCode(), code, says, p.said())
	}
}

func TestOnlyThisProgramLinksTemporal(t *testing.T) {
	for program, want := range map[string]bool{".": true, "../tailrisk": false} {
		packages, err := exec.Command("go", "list", "-deps", program).Output()
		if must(t, err); bytes.Contains(packages, []byte("go.temporal.io/")) != want {
			t.Errorf("%s links Temporal: %v", program, !want)
		}
	}
}
