//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// longJob has 40 quick shards.
const longJob = "risk --methods parametric,historical --random 400 --shard-size 10 --workers 1 --out results/out"

const longJobsWork = "results/.out.tailrisk-work/"

// await returns once so many files match, or else reports that the process has ended.
func (d desk) await(p *process, pattern string, count int) bool {
	for {
		if found, _ := filepath.Glob(d.path(pattern)); len(found) >= count {
			return true
		}
		select {
		case <-p.ended:
			return false
		case <-time.After(200 * time.Microsecond):
		}
	}
}

// stopMidway starts a job, and freezes it when it has stored some shards and has not published.
func (d desk) stopMidway(line string) *process {
	d.Helper()
	for range 20 {
		p := d.start(line)
		if d.await(p, longJobsWork+"shards/*/*.shard", 2) && p.Process.Signal(syscall.SIGSTOP) == nil {
			if stored, _ := filepath.Glob(d.path(longJobsWork + "shards/*/*.shard")); len(stored) >= 2 && len(stored) < 30 {
				return p
			}
			_ = p.Process.Signal(syscall.SIGCONT)
		}
		d.expect(p, 0)
	}
	d.Fatal("the job always ended before it could be stopped")
	return nil
}

func (d desk) kill(p *process) {
	_ = p.Process.Kill() // it may have ended
	<-p.ended
}

// tablesOf runs a job unbroken in a folder of its own, and returns its tables' hashes.
func (d desk) tablesOf(line string) string {
	d.run(line+" --out unbroken", 0)
	return d.tables("unbroken")
}

func (d desk) tables(dir string) string {
	d.Helper()
	return fmt.Sprint(d.verified(dir).Manifest.Tables)
}

func (d desk) wantTables(want string) {
	d.Helper()
	if got := d.tables("results/out"); got != want {
		d.Fatalf("the tables are\n%s, want\n%s", got, want)
	}
}

func TestKilledAtAnyMoment(t *testing.T) {
	d := newDesk(t)
	d.run(longJob+" --seed 2", 0)
	started := time.Now()
	d.run(longJob+" --out unbroken", 0)
	length, earlier, unbroken := time.Since(started), d.tables("results/out"), d.tables("unbroken")
	d.must(os.CopyFS(d.path("earlier"), os.DirFS(d.path("results"))))

	var moments []func(*process)
	for _, sign := range []string{"lock", "new/risk.parquet", "shards/*/00000020.shard", "shards/*/00000039.shard", "new/manifest.json", "new/report.html", "trash"} {
		moments = append(moments, func(p *process) { d.await(p, longJobsWork+sign, 1) })
	}
	for i := range timedKills {
		moments = append(moments, func(*process) { time.Sleep(length * time.Duration(i+1) / timedKills) })
	}
	kept := 0
	for i, wait := range moments {
		d.must(os.RemoveAll(d.path("results")))
		d.must(os.CopyFS(d.path("results"), os.DirFS(d.path("earlier"))))
		p := d.start(longJob)
		wait(p)
		d.kill(p)
		if left := d.tables("results/out"); left == earlier {
			kept++
		} else if left != unbroken {
			t.Fatalf("kill %d left the tables %s", i, left)
		}
		d.run(longJob, 0)
		d.wantTables(unbroken)
		d.wantEntries("results", "out")
	}
	if t.Logf("%d of %d kills came before the new folder was in place", kept, len(moments)); kept == 0 {
		t.Error("no kill came in time")
	}
}

func TestTheSameCommandCarriesOn(t *testing.T) {
	d := newDesk(t)
	unbroken := d.tablesOf(longJob)

	d.kill(d.stopMidway(longJob))
	stored, _ := filepath.Glob(d.path(longJobsWork + "shards/*/*.shard"))
	d.must(os.Truncate(stored[0], 100))
	d.run(longJob+" --workers 2", 0, fmt.Sprintf("carrying on: %d of 40 shards", len(stored)-1))
	d.wantTables(unbroken)

	p := d.stopMidway(longJob + " --methods mc")
	earlier := d.tables("results/out")
	d.must(p.Process.Signal(syscall.SIGTERM))
	d.must(p.Process.Signal(syscall.SIGCONT))
	d.expect(p, 1, "interrupted")
	d.wantTables(earlier)
	d.run(longJob+" --methods mc", 0, "carrying on")
}

func TestChangedInputsAreNeverMixedWithOldShards(t *testing.T) {
	d := newDesk(t)
	prices := "date,A,B,C\n"
	for date := data.Date(19000); date < 19300; date++ {
		prices += fmt.Sprintf("%v,%v,%v,%v\n", date, nightlyClose("A", date), nightlyClose("B", date), nightlyClose("C", date))
	}
	d.write("prices.csv", prices)
	line := longJob + " --prices prices.csv"
	for _, change := range []func() string{
		func() string { return " --seed 2" },
		func() string { return " --shard-size 11" },
		func() string {
			d.write("prices.csv", strings.Replace(prices, fmt.Sprint(nightlyClose("B", 19290)), "97", 1))
			return ""
		},
	} {
		d.kill(d.stopMidway(line))
		changed := line + change()
		if log := d.run(changed, 0); strings.Contains(log, "carrying on") {
			t.Errorf("%s said: %s", changed, log)
		}
		d.wantTables(d.tablesOf(changed))
		d.wantEntries("results", "out")
	}
}

func TestASecondRunOnAFolderIsRefused(t *testing.T) {
	d := newDesk(t)
	first := d.stopMidway(longJob)
	d.run(longJob+" --seed 2", 1, "another run is writing results/out")
	d.run("risk --methods parametric --out results/beside", 0)
	d.must(first.Process.Signal(syscall.SIGCONT))
	d.expect(first, 0)
	d.wantTables(d.tablesOf(longJob))
	d.wantEntries("results", "beside", "out")
}

func TestRacingRunsLeaveTheFolderOfOne(t *testing.T) {
	d := newDesk(t)
	var racers []*process
	for seed := range 4 {
		racers = append(racers, d.start(fmt.Sprintf("%s --random 100 --seed %d", longJob, seed)))
	}
	var winners []string
	for _, p := range racers {
		if p.code() == 0 {
			winners = append(winners, d.tablesOf(strings.Join(p.Args[1:], " ")))
		} else {
			d.expect(p, 1, "another run is writing")
		}
	}
	if got := d.tables("results/out"); !slices.Contains(winners, got) {
		t.Errorf("the tables %s are those of none of the runs that succeeded, %s", got, winners)
	}
	d.wantEntries("results", "out")
}

// A limit on the size of files fails a write as a full disk does. It is raised
// step by step, so that it falls on a shard, a table and the report in turn.
func TestOutOfDisk(t *testing.T) {
	d := newDesk(t)
	d.run(longJob+" --seed 2", 0)
	earlier, unbroken := d.tables("results/out"), d.tablesOf(longJob)
	for blocks := 0; ; blocks = max(4, 2*blocks) {
		p := d.startProgram("sh", "-c", fmt.Sprintf("ulimit -f %d; exec tailrisk %s", blocks, longJob))
		if p.code() == 0 && blocks > 16 {
			d.expect(p, 0, "carrying on")
			break
		}
		if log := d.expect(p, 1, "cannot write", "file too large", "untouched"); strings.Count(log, "file too large") > 1 {
			t.Errorf("the error repeats itself: %s", log)
		}
		d.wantTables(earlier)
	}
	d.wantTables(unbroken)
	d.wantEntries("results", "out")
}
