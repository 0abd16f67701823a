package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// The page shows the first few findings of each kind, and beside the answer a warning of each of the first few kinds.
const findingsPerKind, shownWarnings, shownSymbols = 6, 3, 10

// findings sums up the table quality, in which the gravest kinds come first.
type findings struct {
	count, warned int
	kinds         ordered[findingKind, findingGroups]
}

type findingKind struct {
	name    string
	warning bool
}

type findingGroups struct {
	count  int
	groups []findingGroup
}

// findingGroup is findings that differ only in their symbols.
type findingGroup struct {
	date    results.Maybe[data.Date]
	detail  string
	symbols []string
	count   int
}

func (f *findings) add(row results.Finding) {
	kind := f.kinds.at(findingKind{row.Finding, row.Warning})
	if f.count, kind.count = f.count+1, kind.count+1; row.Warning {
		f.warned++
	}
	at := slices.IndexFunc(kind.groups, func(g findingGroup) bool { return g.date == row.Date && g.detail == row.Detail })
	if at < 0 {
		if at = len(kind.groups); at == findingsPerKind {
			return
		}
		kind.groups = append(kind.groups, findingGroup{date: row.Date, detail: row.Detail})
	}
	group := &kind.groups[at]
	if group.count++; group.count <= shownSymbols {
		group.symbols = append(group.symbols, row.Symbol)
	}
}

// subject names at most that many of the group's symbols.
func (g findingGroup) subject(most int) string {
	if g.count > most {
		return strings.Join(g.symbols[:most], ", ") + " and " + whole(g.count-most) + " more"
	}
	return listOf(g.symbols)
}

func (f *findings) alert() []block {
	if f.warned == 0 {
		return nil
	}
	var items []string
	kinds, shown := filter(f.kinds.keys, func(k findingKind) bool { return k.warning }), 0
	kinds = kinds[:min(len(kinds), shownWarnings)]
	for _, kind := range kinds {
		groups := f.kinds.get(kind).groups
		for _, g := range groups[:min(len(groups), shownWarnings/len(kinds))] {
			subject := g.subject(2)
			if g.date.Valid {
				subject = strings.TrimPrefix(subject+", "+g.date.Value.String(), ", ")
			}
			items, shown = append(items, strings.TrimPrefix(subject+": "+g.detail, ": ")), shown+g.count
		}
	}
	more := ""
	if shown < f.warned {
		more = "The gravest are these; see also Data findings."
	}
	return []block{caution(warn, counted(f.warned, "data warning")+".", more, items...)}
}

func (r *run) findingsSection() section {
	s, f := section{ID: "data", Title: "Data findings"}, r.findings
	stored, checked := r.stored(results.QualityTable.Name())
	if f.count == 0 {
		if checked {
			s.Blocks = []block{{Text: "Nothing in the input was dropped, filled, adjusted or doubted."}}
		}
		return s
	}
	t := &table{Name: "quality", Columns: []column{
		{Name: "Finding"}, {Name: "Warning", Words: true}, {Name: "Date", Words: true}, {Name: "Symbols", Prose: true}, {Name: "Detail", Prose: true},
	}}
	kinds, shown := slices.Clone(f.kinds.keys), 0
	slices.SortStableFunc(kinds, func(a, b findingKind) int { return trueFirst(a.warning, b.warning) })
	for _, kind := range kinds {
		found := f.kinds.get(kind)
		for i, g := range found.groups {
			cells := texts(spaced(kind.name), "no", maybe(g.date, data.Date.String), cmp.Or(g.subject(shownSymbols), missing), g.detail)
			if kind.warning {
				cells[1] = cell{Text: "yes", Tone: warn}
			}
			if i == 0 && found.count > 1 {
				cells[0].Detail = fmt.Sprintf("%s in all", whole(found.count))
			}
			t.add(cells...)
			shown += g.count
		}
	}
	s.Blocks = []block{{
		Text:  "What was dropped, filled, adjusted or doubted in the input. A warning bears on the results.",
		Table: t.trimmed(), Notes: leftOut(shown, stored),
	}}
	return s
}
