package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// desk is a folder in which the program runs as a real process.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	t.Parallel()
	return desk{t, t.TempDir()}
}

func (d desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name, content string) {
	d.must(errors.Join(os.MkdirAll(filepath.Dir(d.path(name)), 0o777), os.WriteFile(d.path(name), []byte(content), 0o666)))
}

// process is a program that was started. Its code and log are valid once ended is closed.
type process struct {
	*exec.Cmd
	log   bytes.Buffer
	ended chan struct{}
}

func (d desk) startProgram(program string, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(d.Context(), program, args...), ended: make(chan struct{})}
	p.Dir, p.Stderr = d.dir, &p.log
	d.must(p.Start())
	go func() {
		_ = p.Wait() // the exit code tells
		close(p.ended)
	}()
	d.Cleanup(func() { <-p.ended })
	return p
}

func (d desk) start(line string) *process { return d.startProgram("tailrisk", strings.Fields(line)...) }

func (p *process) code() int {
	<-p.ended
	return p.ProcessState.ExitCode()
}

// expect waits for the process, checks its exit code and what it says, and returns its log.
func (d desk) expect(p *process, code int, says ...string) string {
	d.Helper()
	if p.code() != code || slices.ContainsFunc(says, func(text string) bool { return !strings.Contains(p.log.String(), text) }) {
		d.Fatalf("%v gave the exit code %d, and should give %d and say %q; it said:\n%s", p.Args, p.code(), code, says, &p.log)
	}
	return p.log.String()
}

func (d desk) run(line string, code int, says ...string) string {
	d.Helper()
	return d.expect(d.start(line), code, says...)
}

// verified opens a folder, which must be whole.
func (d desk) verified(name string) *results.Folder {
	d.Helper()
	folder, err := results.Open(d.path(name))
	d.must(err)
	d.must(folder.Verify(d.Context()))
	return folder
}

func (d desk) wantEntries(dir string, want ...string) {
	d.Helper()
	entries, err := os.ReadDir(d.path(dir))
	d.must(err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		d.Errorf("%s holds %q, want %q", dir, got, want)
	}
}

// nightlyClose is a made-up price that moves by up to 2% a day.
func nightlyClose(symbol string, date data.Date) float64 {
	return 100 + math.Sin(float64(date%1000)*float64(date%97)+float64(symbol[0]))
}

// nightlyMirror answers as Yahoo does, with each symbol's prices for the 90 days up to its last date.
type nightlyMirror struct {
	sync.Mutex
	last map[string]data.Date
}

func (m *nightlyMirror) serve(last map[string]data.Date) {
	m.Lock()
	defer m.Unlock()
	m.last = last
}

func (m *nightlyMirror) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	m.Lock()
	defer m.Unlock()
	symbol := path.Base(request.URL.Path)
	last, known := m.last[symbol]
	if !known {
		http.NotFound(w, request)
		return
	}
	var stamps, closes []string
	for date := last - 90; date <= last; date++ {
		stamps, closes = append(stamps, fmt.Sprint(date.Time().Add(9*time.Hour).Unix())), append(closes, fmt.Sprint(nightlyClose(symbol, date)))
	}
	fmt.Fprintf(w, `{"chart":{"result":[{"meta":{"symbol":%q,"exchangeTimezoneName":"UTC","dataGranularity":"1d"},"timestamp":[%s],
		"indicators":{"quote":[{"close":[%s]}],"adjclose":[{"adjclose":[%[3]s]}]}}]}}`, symbol, strings.Join(stamps, ","), strings.Join(closes, ","))
}

func TestNightsFromAConfig(t *testing.T) {
	d, mirror, today := newDesk(t), new(nightlyMirror), data.DateOf(time.Now())
	server := httptest.NewServer(mirror)
	defer server.Close()
	d.write("desk/holdings.csv", "symbol,value\nAAA,600\nBBB,400\n")
	d.write("desk/risk.toml", "source = 'yahoo'\nprices = 'prices'\nportfolio = 'holdings.csv'\nmethods = ['historical']\nlevels = [0.95]\nwindow = 60\nmax-age = 7\n")
	night, first, second := "run --config desk/risk.toml --base-url "+server.URL, today-5, today-4

	d.run(night, 2, "name the symbols with --fetch")
	d.run(night+" --fetch AAA,BBB", 1, "could not top up AAA, BBB, and then:")

	mirror.serve(map[string]data.Date{"AAA": today - 20, "BBB": today - 20})
	d.run(night+" --fetch AAA,BBB", 1, "AAA: created", "the prices are stale", "--max-age allows 7")
	d.wantEntries("desk", "holdings.csv", "prices", "risk.toml")

	mirror.serve(map[string]data.Date{"AAA": first, "BBB": first})
	d.run(night, 0, "BBB: topped up, to "+first.String())

	// With one download missing, the last day that both have is still the first night's.
	mirror.serve(map[string]data.Date{"AAA": second})
	d.run(night, 3, "could not top up BBB")
	d.wantEntries("desk/results", first.String())

	mirror.serve(map[string]data.Date{"AAA": second, "BBB": second})
	d.run(night, 0, "AAA: unchanged")
	d.wantEntries("desk/results", first.String(), second.String())
	d.wantEntries(".", "desk")

	changes, err := results.ChangesTable.Read(t.Context(), d.verified("desk/results/"+second.String()))
	d.must(err)
	lost := -0.6*math.Log(nightlyClose("AAA", second)/nightlyClose("AAA", first)) - 0.4*math.Log(nightlyClose("BBB", second)/nightlyClose("BBB", first))
	if len(changes) != 1 || changes[0].PreviousAsOf != first || math.Abs(changes[0].Loss.Value-lost) > 1e-12 {
		t.Errorf("the changes are %+v; want a loss of %v since %v", changes, lost, first)
	}
}

func TestTheDocumentedNightlyConfigRuns(t *testing.T) {
	d, yesterday := newDesk(t), data.DateOf(time.Now())-1
	page, err := os.ReadFile("../../docs/nightly.md")
	d.must(err)
	for _, name := range []string{"risk.toml", "holdings.csv"} {
		_, rest, _ := strings.Cut(string(page), "# "+name+"\n")
		content, _, _ := strings.Cut(rest, "```")
		d.write(name, content)
	}
	server := httptest.NewServer(&nightlyMirror{last: map[string]data.Date{"TCS.NS": yesterday, "INFY.NS": yesterday, "RELIANCE.NS": yesterday}})
	defer server.Close()
	d.run("run --config risk.toml --window 88 --base-url "+server.URL, 0, `"table":"breaches","rows":0`)
	d.verified("results/" + yesterday.String())
}

func TestJSONLogsJoinTheManifest(t *testing.T) {
	d := newDesk(t)
	log := d.run("run --methods parametric --as-of 2017-06-01 --log-format json --out out --limit var=0.1%", 4)
	m, exitCode := d.verified("out").Manifest, 0
	rows, seconds, wantRows := map[string]int64{}, map[string]float64{}, map[string]int64{}
	for line := range strings.Lines(log) {
		var event struct {
			RunID        string `json:"run_id"`
			ExitCode     int    `json:"exit_code"`
			Time         time.Time
			Stage, Table string
			Seconds      float64
			Rows         int64
		}
		if err := json.Unmarshal([]byte(line), &event); err != nil || event.RunID != m.RunID || event.Time.IsZero() {
			t.Fatalf("%s is not an event of the run %s: %v", line, m.RunID, err)
		}
		if seconds[event.Stage], exitCode = event.Seconds, event.ExitCode; event.Table != "" {
			rows[event.Table] = event.Rows
		}
	}
	for _, table := range m.Tables {
		wantRows[table.Name] = table.Rows
	}
	if !maps.Equal(rows, wantRows) || rows["risk"] != 4 || exitCode != 4 {
		t.Errorf("the log has the rows %v and the exit code %d; the manifest has %v", rows, exitCode, wantRows)
	}
	for _, stage := range []string{"ingest", "method parametric", "results"} {
		if !slices.Contains(m.Timings, results.Timing{Stage: stage, Seconds: seconds[stage]}) {
			t.Errorf("the log gives %s %v s, and the manifest has %v", stage, seconds[stage], m.Timings)
		}
	}
}

func TestVerifyFailsOnAFlippedBitOrAMissingFile(t *testing.T) {
	d := newDesk(t)
	d.run("run --methods parametric --as-of 2017-06-01 --out out", 0)
	files, _ := filepath.Glob(d.path("out/*"))
	if len(files) < 10 {
		t.Fatalf("a run wrote only %v", files)
	}
	for _, file := range files {
		name := filepath.Base(file)
		content, err := os.ReadFile(file)
		d.must(err)
		flipped := slices.Clone(content)
		flipped[len(flipped)-10] ^= 1
		d.write("out/"+name, string(flipped))
		d.run("verify out", 1, name+" has changed")

		if d.must(os.Remove(file)); name == results.ManifestFile {
			d.run("verify out", 2, "it has no manifest.json")
		} else {
			d.run("verify out", 1, name)
		}
		d.write("out/"+name, string(content))
	}
	d.run("verify out", 0)
}

func TestTheCommandsTakeAVersion1Folder(t *testing.T) {
	d := newDesk(t)
	d.must(os.CopyFS(d.path("results/2024-01-16"), os.DirFS("../../data/results/testdata/version1")))
	for _, line := range []string{"verify results/2024-01-16", "show results/2024-01-16 scorecard", "report results/2024-01-16", "verify results/2024-01-16"} {
		d.run(line, 0)
	}
	d.write("A.csv", "date,close\n2024-01-12,99\n2024-01-15,100\n2024-01-16,95\n2024-01-17,96.9\n")
	d.run("risk --prices A.csv --return-type simple --methods historical --levels 95 --window 3 --out results/next", 0)
	changes, err := results.ChangesTable.Read(t.Context(), d.verified("results/next"))
	if err != nil || len(changes) != 1 || math.Abs(changes[0].PreviousVaR-0.05) > 1e-12 || math.Abs(changes[0].Loss.Value+0.02) > 1e-12 {
		t.Errorf("the changes are %+v, %v; want a VaR of 5%% then, and a gain of 2%%", changes, err)
	}
}
