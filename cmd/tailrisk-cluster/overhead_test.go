//go:build integration && unix

package main

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

// cpu sums the time that processes which have ended spent on a core.
func cpu(processes ...*process) (total time.Duration) {
	for _, p := range processes {
		total += p.ProcessState.UserTime() + p.ProcessState.SystemTime()
	}
	return total
}

// cost runs a job on a new server with one worker, and returns the CPU time of the server and of all three.
func (s *site) cost(line string) (server, all time.Duration) {
	s.state = s.TempDir()
	s.startServer()
	worker, job := s.worker(), s.job(line)
	job.expect(0, "")
	worker.kill()
	s.server.kill()
	return cpu(s.server), cpu(s.server, worker, job)
}

// BenchmarkOverhead gives the CPU time that a shard costs on a cluster beyond
// what it costs on one machine, with shards that hold next to no work.
func BenchmarkOverhead(b *testing.B) {
	for _, c := range []struct {
		name             string
		shards, inFlight int
	}{
		{"an activity a shard", 1000, 1000},
		{"50000 quick shards", 50_000, 64},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := newSite(b)
			line := func(shards int) string {
				return fmt.Sprint("risk --methods parametric --shard-size 1 --random ", shards)
			}
			for b.Loop() {
				serverAtRest, atRest := s.cost(line(1))
				server, all := s.cost(fmt.Sprint(line(c.shards), " --in-flight ", c.inFlight))
				single := s.alone(line(c.shards))
				if single.expect(0, ""); !slices.Equal(s.tables("out"), s.tables("single")) {
					b.Fatal("the tables differ")
				}
				report := func(d time.Duration, unit string) { b.ReportMetric(1000*d.Seconds()/float64(c.shards), unit) }
				report(cpu(single), "single-ms/shard")
				report(all-atRest-cpu(single), "extra-ms/shard")
				report(server-serverAtRest, "server-ms/shard")
			}
		})
	}
}
