package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
)

// facts says what the page is about.
func (b *book) facts() (facts []fact) {
	s := b.settings
	if b.AsOf != nil {
		facts = append(facts, fact{"As of", longDate(*b.AsOf)})
	}
	if b.count == 1 && len(b.listed[0].holdings) > 0 {
		p := b.listed[0]
		facts = append(facts, fact{"Holdings", whole(len(p.holdings))})
		if b.money {
			facts = append(facts, fact{"Value", b.amount(p.value())})
		}
	} else if s.Value > 0 {
		facts = append(facts, fact{"Value", b.amount(s.Value)})
	}
	if s.Window > 0 {
		facts = append(facts, fact{"Horizon", counted(s.Horizon, "day")}, fact{"Window", counted(s.Window, "day")})
	}
	if b.first.Valid {
		facts = append(facts, fact{"Backtest", span(longDate(b.first.Value), longDate(b.last.Value)) + ", " + counted(b.longest, b.period())})
	} else if b.longest > 0 {
		facts = append(facts, fact{"Backtest", counted(b.longest, b.period()) + ", undated"})
	}
	facts = append(facts, b.source()...)
	switch {
	case s.Returns != "":
		return append(facts, fact{"Distribution of", "returns"}, fact{"Losses", "positive, in its units"})
	case s.Losses != "":
		return append(facts, fact{"Distribution of", "losses"}, fact{"Losses", "positive, in its units"})
	case b.plain:
		return append(facts, fact{"Losses", "positive, in the file's units"})
	}
	return append(facts, fact{"Losses", fmt.Sprintf("positive, from %s returns", s.ReturnType)})
}

// value returns the money in the portfolio.
func (p *portfolio) value() float64 {
	held, ok := find(p.holdings, func(h results.Holding) bool { return h.Weight != 0 })
	if !ok {
		return p.settings.Value
	}
	return held.Amount / held.Weight
}

// period names a step of the backtest.
func (r *run) period() string {
	if r.settings.Horizon > 1 {
		return "period"
	}
	return "day"
}

func (r *run) source() []fact {
	if r.Synthetic {
		return []fact{{"Data", "synthetic sample market"}}
	}
	if len(r.Inputs) == 0 {
		return nil
	}
	name := r.Inputs[0].Path
	if len(r.settings.Prices) == 1 {
		name = strings.TrimRight(r.settings.Prices[0], `/\`)
	}
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	if len(r.settings.Prices) > 1 {
		name += " and more"
	}
	if len(r.Inputs) > 1 {
		name += " (" + counted(len(r.Inputs), "file") + " read)"
	}
	return []fact{{"Data", name}}
}

// The banner takes the place of what a run on the sample market says in its notes and in every row.
const syntheticNote, syntheticRow = "These prices are a synthetic", "synthetic sample market"

func isSyntheticNote(note string) bool { return strings.HasPrefix(note, syntheticNote) }

func (r *run) syntheticWarning() string {
	note, found := find(r.Notes, isSyntheticNote)
	if r.Synthetic && !found {
		return "The prices are a made-up sample market, and say nothing about any real one."
	}
	return note
}

func ownNote(note string) string {
	return strings.TrimSuffix(strings.TrimSuffix(note, syntheticRow), "; ")
}

func (r *run) ownNotes() []string { return slices.DeleteFunc(slices.Clone(r.Notes), isSyntheticNote) }

// annotated adds to an answer what a reader must see beside it. A breach comes right after its first block.
func (b *book) annotated(blocks []block) []block {
	breaches, limited := b.stored(results.BreachesTable.Name())
	if breaches.Rows > 0 {
		blocks = slices.Insert(blocks, 1, caution(bad, "✗ A limit is breached", "by "+counted(breaches.Rows, "estimate")+", listed below."))
	}
	if b.failures > 0 {
		blocks = append(blocks, caution(bad, "✗ "+counted(b.failures, "estimate")+" failed.", "The first is "+b.firstFailure+"."))
	}
	if blocks = append(blocks, b.findings.alert()...); breaches.Rows > 0 {
		blocks = append(blocks, b.breachTable(breaches))
	} else if limited {
		blocks = append(blocks, caution("", "No estimate breaches a limit.", ""))
	}
	return append(blocks, block{Text: b.listed[0].definitions(), Notes: b.ownNotes()})
}

func (b *book) breachTable(stored results.TableFile) block {
	t := newTable("breaches", "Portfolio", "Method", "Measure", "Estimate", "Amount", "Limit")
	t.Columns[1].Prose, t.Columns[2].Words, t.Columns[5].Prose = true, true, true
	for _, row := range b.breaches.items {
		t.add(texts(row.Portfolio, row.Method, measureName(row.Measure, row.Level), b.loss(row.Value), b.amount(row.Amount), row.Limit)...)
	}
	return block{Title: "Limits breached", Table: t.trimmed(), Notes: leftOut(len(t.Rows), stored)}
}

func (r *run) stored(table string) (results.TableFile, bool) {
	return find(r.Tables, func(t results.TableFile) bool { return t.Name == table })
}

func leftOut(shown int, stored results.TableFile) []string {
	if int64(shown) == stored.Rows {
		return nil
	}
	return []string{fmt.Sprintf("These are %s of %s; the table %s has them all.", whole(shown), counted(stored.Rows, "row"), stored.Name)}
}

const shownInputs = 50

func (r *run) repeatSection() section {
	s := section{ID: "repeat", Title: "Repeating this run"}
	if len(r.Arguments) > 0 {
		s.Blocks = []block{{Text: "This command repeats the run, given tailrisk " + r.ProgramVersion + " and the same input.", Code: commandLine(r.Arguments)}}
	}
	details := []block{{Title: "Settings", Facts: settingFacts(r.allSettings)}}
	if len(r.Inputs) > 0 {
		inputs := block{Title: "Input files", Table: &table{Name: "inputs", Columns: []column{{Name: "File"}, {Name: "SHA-256", Prose: true}}}}
		for _, input := range r.Inputs[:min(len(r.Inputs), shownInputs)] {
			inputs.Table.add(texts(input.Path, input.SHA256)...)
		}
		if more := len(r.Inputs) - shownInputs; more > 0 {
			inputs.Notes = []string{results.ManifestFile + " lists " + whole(more) + " more."}
		}
		details = append(details, inputs)
	}
	tables := block{Title: "Stored tables"}
	for _, t := range r.Tables {
		tables.Facts = append(tables.Facts, fact{t.Name, counted(t.Rows, "row")})
	}
	s.Blocks = append(s.Blocks, block{Fold: &fold{Title: "Settings, input files and stored tables", Blocks: append(details, tables)}})
	return s
}

var bareWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// commandLine quotes the arguments for a POSIX shell.
func commandLine(arguments []string) string {
	line := []string{"tailrisk"}
	for _, argument := range arguments {
		if !bareWord.MatchString(argument) {
			argument = "'" + strings.ReplaceAll(argument, "'", `'\''`) + "'"
		}
		line = append(line, argument)
	}
	return strings.Join(line, " ")
}

// settingFacts lists the settings that are set.
func settingFacts(settings map[string]json.RawMessage) (facts []fact) {
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if value := settingText(settings[name]); value != "" && value != "false" {
			facts = append(facts, fact{name, value})
		}
	}
	return facts
}

func settingText(value json.RawMessage) string {
	var text string
	var items []json.RawMessage
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	if json.Unmarshal(value, &items) != nil {
		return string(bytes.Join(bytes.Fields(value), []byte(" ")))
	}
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = settingText(item)
	}
	return strings.Join(words, ", ")
}
