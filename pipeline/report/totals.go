package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// totals sums up every portfolio's estimates and scores.
type totals struct {
	spreads ordered[ask, spread]
	records ordered[ask, record]
	// failures counts the estimates that have no value, and firstFailure says why one has none.
	failures     int
	firstFailure string
	quantum      []string
	first, last  results.Maybe[data.Date]
	// longest is the most periods that a backtest scored.
	longest int64
}

// record is how a method did at one level, over the portfolios that had days to score.
type record struct {
	tested, passed, best, ranked int
	rankSum                      int64
	zones                        [len(zoneNames)]int
	observations, exceptions     int64
	rates                        spread
}

func (t *totals) addRisk(row *brief) {
	s := t.spreads.at(row.ask())
	if row.Qubits.Valid && !slices.Contains(t.quantum, row.Method) {
		t.quantum = append(t.quantum, row.Method)
	}
	if row.Value.Valid {
		s.add(row.Value.Value)
	} else if t.failures++; t.failures == 1 {
		t.firstFailure = fmt.Sprintf("%s of %s: %s", row.Method, row.Portfolio, ownNote(row.Note))
	}
}

func (t *totals) addScore(row results.Score) {
	r := t.records.at(ask{row.Method, valueAtRisk, row.Level})
	if row.Observations == 0 {
		return
	}
	r.tested, r.observations, r.exceptions = r.tested+1, r.observations+row.Observations, r.exceptions+row.Exceptions
	r.rates.add(row.Rate.Value)
	if row.Passed {
		r.passed++
	}
	if row.Rank.Valid {
		r.ranked, r.rankSum = r.ranked+1, r.rankSum+row.Rank.Value
	}
	if row.Rank.Value == 1 {
		r.best++
	}
	if zone := slices.Index(zoneNames[:], row.Zone.Value); zone >= 0 {
		r.zones[zone]++
	}
	if !t.first.Valid || row.FirstDate.Value < t.first.Value {
		t.first = row.FirstDate
	}
	if !t.last.Valid || row.LastDate.Value > t.last.Value {
		t.last = row.LastDate
	}
	t.longest = max(t.longest, row.Observations)
}

// spread counts fractions by how they would be shown. Rounding keeps their order,
// so its quantiles are exact to the digits shown, in memory that does not grow with the count.
type spread struct {
	count  int
	counts map[float64]int
}

func (s *spread) add(x float64) {
	if s.counts == nil {
		s.counts = map[float64]int{}
	}
	s.count++
	s.counts[asShown(x)]++
}

// percentiles returns, for each p in rising order, the ⌈pn/100⌉-th smallest number.
func (s spread) percentiles(ps ...int) (found []float64) {
	seen := 0
	for _, x := range slices.Sorted(maps.Keys(s.counts)) {
		for seen += s.counts[x]; len(found) < len(ps) && 100*seen >= ps[len(found)]*s.count; {
			found = append(found, x)
		}
	}
	return found
}

// ordered is a map that remembers the order of its keys.
type ordered[Key comparable, Value any] struct {
	keys   []Key
	values map[Key]*Value
}

// at adds the key if it is new.
func (o *ordered[Key, Value]) at(key Key) *Value {
	value := o.values[key]
	if value == nil {
		if o.values == nil {
			o.values = map[Key]*Value{}
		}
		value = new(Value)
		o.keys, o.values[key] = append(o.keys, key), value
	}
	return value
}

func (o *ordered[Key, Value]) get(key Key) Value { return *cmp.Or(o.values[key], new(Value)) }

// leaders keeps the largest few of the items offered, largest first. Of equals the earlier wins.
type leaders[Item any] struct {
	most, offered int
	sizes         []float64
	items         []Item
}

func (l *leaders[Item]) offer(size float64, item func() Item) {
	l.offered++
	at := len(l.sizes)
	for at > 0 && l.sizes[at-1] < size {
		at--
	}
	if at < l.most {
		kept := min(len(l.sizes)+1, l.most)
		l.sizes, l.items = slices.Insert(l.sizes, at, size)[:kept], slices.Insert(l.items, at, item())[:kept]
	}
}
