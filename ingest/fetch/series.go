package fetch

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// bar is one day. Its numbers stay as the source wrote them, and are empty where it had none.
type bar struct {
	date                                     data.Date
	open, high, low, close, adjusted, volume json.Number
}

// series is bars in order of date.
type series []bar

func (s series) last() data.Date { return s[len(s)-1].date }

func (s series) adjusted() bool {
	return slices.ContainsFunc(s, func(b bar) bool { return b.adjusted != "" })
}

// tidy sorts the bars, and keeps of each date the first that has its closes.
func (s series) tidy() series {
	adjusted := s.adjusted()
	s = slices.DeleteFunc(s, func(b bar) bool { return b.close == "" || adjusted && b.adjusted == "" })
	slices.SortStableFunc(s, func(a, b bar) int { return cmp.Compare(a.date, b.date) })
	return slices.CompactFunc(s, func(a, b bar) bool { return a.date == b.date })
}

// agrees reports whether two series share a date, and have the same closes on all that they share.
func (s series) agrees(other series) bool {
	shared := false
	for _, b := range other {
		i, found := slices.BinarySearchFunc(s, b.date, func(b bar, date data.Date) int { return cmp.Compare(b.date, date) })
		if found && (!alike(s[i].close, b.close) || !alike(s[i].adjusted, b.adjusted)) {
			return false
		}
		shared = shared || found
	}
	return shared
}

// alike allows for Yahoo's adjusted closes, which vary between downloads in float32's last digits.
func alike(a, b json.Number) bool {
	x, _ := a.Float64() // an empty number is 0
	y, _ := b.Float64()
	return math.Abs(x-y) <= 1e-5*math.Abs(x)
}

// extend adds the dates that the series lacks.
func (s series) extend(recent series) (series, Status, error) {
	if both := slices.Concat(s, recent).tidy(); len(both) > len(s) {
		return both, ToppedUp, nil
	}
	return s, Unchanged, nil
}

var storedHeader = []string{"Date", "Symbol", "Open", "High", "Low", "Close", "Adj Close", "Volume"}

// readStored refuses a file that writeStored did not write, so that it is never replaced.
func readStored(path, symbol string) (series, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	foreign := fmt.Errorf("%s was not written by fetch, or has been changed; move it away, or fetch into another folder", path)
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Equal(rows[0], storedHeader) {
		return nil, foreign
	}
	var bars series
	for _, row := range rows[1:] {
		date, err := data.ParseDate(row[0])
		if err != nil || row[1] != symbol || len(bars) > 0 && date <= bars.last() {
			return nil, foreign
		}
		cell := func(i int) json.Number { return json.Number(row[i]) }
		bars = append(bars, bar{date, cell(2), cell(3), cell(4), cell(5), cell(6), cell(7)})
	}
	return bars, nil
}

// writeStored replaces the file in one step, by way of a hidden file that readers of the folder skip.
func writeStored(path, symbol string, bars series) error {
	rows := [][]string{storedHeader}
	for _, b := range bars {
		rows = append(rows, []string{b.date.String(), symbol,
			string(b.open), string(b.high), string(b.low), string(b.close), string(b.adjusted), string(b.volume)})
	}
	folder, pattern := filepath.Dir(path), "."+symbol+".*.partial"
	removeLeftovers(folder, pattern)
	file, err := os.CreateTemp(folder, pattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err := errors.Join(csv.NewWriter(file).WriteAll(rows), file.Chmod(0o644), file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return os.Rename(file.Name(), path)
}

// removeLeftovers removes what killed runs left, but not what a running one is writing.
func removeLeftovers(folder, pattern string) {
	entries, _ := os.ReadDir(folder) // the write that follows reports a bad folder
	for _, entry := range entries {
		if ours, _ := filepath.Match(pattern, entry.Name()); ours {
			if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Hour {
				_ = os.Remove(filepath.Join(folder, entry.Name()))
			}
		}
	}
}
