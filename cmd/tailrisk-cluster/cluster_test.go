//go:build integration && unix

package main

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailrisk/tailrisk/data/results"
)

// site is a real Temporal server, started by the script that users get, and a shared folder.
type site struct {
	testing.TB
	shared, state, single string
	port                  int
	server                *process
}

func newSite(t testing.TB) *site {
	s := &site{TB: t, shared: t.TempDir(), state: t.TempDir(), single: filepath.Join(t.TempDir(), "tailrisk"), port: freePorts()}
	if output, err := exec.Command("go", "build", "-o", s.single, "../tailrisk").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return s
}

// freePorts finds the nine in a row that the server needs, below those that the system hands out.
func freePorts() int {
	for {
		first, free := 20_000+rand.IntN(12_000), 0
		for i := range 9 {
			if listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(first+i)); err == nil && listener.Close() == nil {
				free++
			}
		}
		if free == 9 {
			return first
		}
	}
}

func (s *site) startServer() {
	s.server = start(s.TB, ".", nil, "./local-temporal.sh", s.state, strconv.Itoa(s.port))
	s.server.await("Temporal is ready")
}

func (s *site) start(dir, line string) *process {
	return start(s.TB, dir, nil, "tailrisk-cluster", append(strings.Fields(line), "--address", fmt.Sprint("127.0.0.1:", s.port), "--queue", s.Name())...)
}

// job starts a command in the shared folder, with the result folder out.
func (s *site) job(line string) *process { return s.start(s.shared, line+" --out out") }

// alone starts the command on one machine, with the result folder single.
func (s *site) alone(line string) *process {
	return start(s.TB, s.shared, nil, s.single, append(strings.Fields(line), "--out", "single")...)
}

func (s *site) worker() *process {
	p := s.start(s.TempDir(), "worker --workers 1 --log-level debug")
	p.await("ready for shards")
	return p
}

// await waits until the process has said the text.
func (p *process) await(text string) {
	p.t.Helper()
	for began := time.Now(); !strings.Contains(p.said(), text); time.Sleep(2 * time.Millisecond) {
		if !p.running() && !strings.Contains(p.said(), text) || time.Since(began) > 3*time.Minute {
			p.t.Fatalf("%v never said %q; it said:\n%s", p.Args, text, p.said())
		}
	}
}

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(signal syscall.Signal) { must(p.t, p.Process.Signal(signal)) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

// freezeMidShard stops a worker at a moment when it has begun more than it has stored.
func (p *process) freezeMidShard() {
	for p.await("stored shards"); ; time.Sleep(10 * time.Millisecond) {
		p.signal(syscall.SIGSTOP)
		if time.Sleep(50 * time.Millisecond); strings.Count(p.said(), "computing shards") > strings.Count(p.said(), "stored shards") {
			return
		}
		p.signal(syscall.SIGCONT)
	}
}

// wantTablesOf checks the folder out against tailrisk's for the same command.
func (s *site) wantTablesOf(line string) {
	s.Helper()
	s.alone(line).expect(0, "")
	if got, want := s.tables("out"), s.tables("single"); !slices.Equal(got, want) {
		s.Errorf("%s: the cluster's tables are\n%v, and one machine's\n%v", line, got, want)
	}
}

// tables returns each table's hash, or the cells of one that has timings, without those.
func (s *site) tables(dir string) (tables []string) {
	folder, err := results.Open(filepath.Join(s.shared, dir))
	must(s.TB, err)
	must(s.TB, folder.Verify(s.Context()))
	for _, table := range folder.Manifest.Tables {
		content := table.SHA256
		must(s.TB, folder.Scan(s.Context(), table.Name, func(batch results.Batch) error {
			if timed := batch.Record.Schema().FieldIndices("seconds"); timed != nil {
				content = fmt.Sprint(slices.Delete(slices.Clone(batch.Record.Columns()), timed[0], timed[0]+1))
			}
			return nil
		}))
		tables = append(tables, table.Name+" "+content)
	}
	return tables
}

// longJob takes some seconds, in 48 shards.
const longJob = "backtest --methods historical,fhs --random 480 --shard-size 10"

func TestOnARealServer(t *testing.T) {
	outer := newSite(t)
	outer.startServer()
	for _, c := range []struct {
		name string
		test func(*site)
	}{
		{"two workers", twoWorkers},
		{"a killed worker", killedWorker},
		{"a killed server", func(s *site) { killedServer(s, outer) }},
		{"a killed job", killedJob},
		{"changed input", changedInput},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := *outer
			s.TB, s.shared = t, t.TempDir()
			c.test(&s)
		})
	}
}

func twoWorkers(s *site) {
	workers := []*process{s.worker(), s.worker()}
	for _, line := range []string{
		longJob,
		"risk --random 300 --shard-size 20 --value 1e6",
		"study accuracy --random 120 --shard-size 20 --truth-samples 1e5 --methods parametric,mc,iqae",
	} {
		s.job(line).expect(0, "Tables: out")
		s.wantTablesOf(line)
	}
	s.job("risk --methods parametric --limit var=0.1%").expect(4, "limit breached")
	for _, worker := range workers {
		if runtime.GOOS == "linux" && (listens(s.TB, worker) || !listens(s.TB, s.server)) {
			s.Error("the server should listen, and no worker")
		}
		worker.signal(syscall.SIGTERM)
		worker.expect(0, "stored shards")
	}
}

// listens reports whether a process has a TCP socket in the state LISTEN.
func listens(t testing.TB, p *process) bool {
	proc := fmt.Sprint("/proc/", p.Process.Pid)
	files, _ := filepath.Glob(proc + "/fd/*")
	var open []string
	for _, file := range files {
		target, _ := os.Readlink(file) // it may have been closed
		open = append(open, target)
	}
	four, err := os.ReadFile(proc + "/net/tcp")
	must(t, err)
	six, _ := os.ReadFile(proc + "/net/tcp6") // there may be no IPv6
	for line := range strings.Lines(string(four) + string(six)) {
		if fields := strings.Fields(line); fields[3] == "0A" && slices.Contains(open, "socket:["+fields[9]+"]") {
			return true
		}
	}
	return false
}

func killedWorker(s *site) {
	doomed, job := s.worker(), s.job(longJob)
	doomed.freezeMidShard()
	doomed.kill()
	s.worker()
	job.expect(0, "")
	s.wantTablesOf(longJob)
}

func killedServer(s, owner *site) {
	worker, job := s.worker(), s.job(longJob)
	worker.freezeMidShard()
	owner.server.kill()
	worker.signal(syscall.SIGCONT)
	job.await("waiting for the Temporal server")
	owner.startServer()
	job.expect(0, "")
	s.wantTablesOf(longJob)
}

func killedJob(s *site) {
	job := s.job(longJob)
	job.await("waiting for a worker")
	worker := s.worker()
	worker.await("stored shards")
	job.signal(syscall.SIGINT)
	job.expect(1, "interrupted")

	job = s.job(longJob)
	job.await("to compute")
	job.kill()
	s.job(longJob).expect(0, "carrying on")
	s.wantTablesOf(longJob)

	// The workers are still on the killed job when another takes its folder.
	job = s.job(longJob + " --seed 2")
	job.await("to compute")
	worker.freezeMidShard()
	job.kill()
	worker.signal(syscall.SIGCONT)
	s.job(longJob+" --seed 3").expect(0, "48 of 48 shards to compute")
	s.wantTablesOf(longJob + " --seed 3")
}

func changedInput(s *site) {
	const line = "risk --methods parametric --portfolio holdings.csv"
	hold := func(symbol string) {
		must(s.TB, os.WriteFile(filepath.Join(s.shared, "holdings.csv"), []byte("symbol,weight\n"+symbol+",1\n"), 0o666))
	}
	hold("SYN-BANK-A")
	job := s.job(line)
	job.await("to compute")
	hold("SYN-BANK-B")
	worker := s.worker()
	job.expect(2, "holdings.csv is not as it was when the job began")
	s.job(line).expect(0, "")
	if s.wantTablesOf(line); strings.Count(worker.said(), "is not as it was") != 1 {
		s.Errorf("the worker should have tried once; it said:\n%s", worker.said())
	}
}
