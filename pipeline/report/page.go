package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"slices"
	"unicode/utf8"

	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

//go:embed page.html style.css
var files embed.FS

// Every text reaches the page through these templates, which escape it.
var templates = template.Must(template.Must(template.ParseFS(files, "*")).Parse(chart.Templates))

type page struct {
	Kind, Title, Synthetic, Version string
	Facts                           []fact
	Sections                        []section
}

func (p page) render() ([]byte, error) {
	var out bytes.Buffer
	if err := templates.ExecuteTemplate(&out, "page.html", p); err != nil {
		return nil, fmt.Errorf("cannot draw the report: %w", err)
	}
	return out.Bytes(), nil
}

type fact struct{ Name, Value string }

type section struct {
	ID, Title string
	Blocks    []block
}

// Short names the section in the page's list of contents.
func (s section) Short() string { return capitalised(s.ID) }

// present leaves out the sections that have nothing to show.
func present(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Blocks) == 0 })
}

// block is a piece of a section. What is set is shown, in this order.
type block struct {
	Lead   string
	Cards  []card
	Alert  *alert
	Title  string
	Text   string
	Code   string
	Facts  []fact
	Table  *table
	Legend []chart.Key
	Plots  []chart.Plot
	Strips []chart.Strips
	Notes  []string
	Fold   *fold
}

func join(parts ...[]block) []block { return slices.Concat(parts...) }

// tone colours what a word or a sign already says.
type tone string

const (
	good tone = "good"
	warn tone = "warn"
	bad  tone = "bad"
)

type card struct {
	Name, Value, Detail string
	Verdict             cell
}

type alert struct {
	Tone        tone
	Title, Text string
	Items       []string
}

func caution(t tone, title, text string, items ...string) block {
	return block{Alert: &alert{Tone: t, Title: title, Text: text, Items: items}}
}

// fold is closed until it is clicked or printed.
type fold struct {
	Title    string
	Blocks   []block
	Sections []section
}

// table has a name in each row's first cell. On a phone a row of many cells
// wraps. A Sheet scrolls sideways instead, and wraps only on paper.
type table struct {
	Name    string
	Columns []column
	Rows    [][]cell
	Sheet   bool
}

// How many characters fit across a phone, and in small type across a sheet of paper.
const phoneChars, paperChars = 46, 125

// widths returns the room, in characters, that each column needs.
func (t *table) widths() []int {
	widths := make([]int, len(t.Columns))
	for c, column := range t.Columns {
		widths[c] = utf8.RuneCountInString(column.Name) * 4 / 5 // headings are smaller
		for _, row := range t.Rows {
			widths[c] = max(widths[c], utf8.RuneCountInString(row[c].Text), utf8.RuneCountInString(row[c].Detail)*4/5)
		}
	}
	return widths
}

// WrapWidth returns the width, in characters, of a cell in a wrapped row, or 0 if the rows fit as they are.
func (t *table) WrapWidth() (widest int) {
	total := 0
	for c, width := range t.widths() {
		if total += width + 2; c > 0 && !t.Columns[c].Prose {
			widest = max(widest, width)
		}
	}
	if total <= phoneChars || t.Sheet && total <= paperChars {
		return 0
	}
	return min(max(widest, 8), 18)
}

// column holds numbers, unless it is Words or, if they are many, Prose.
type column struct {
	Name         string
	Words, Prose bool
}

type cell struct {
	Text, Detail string
	Tone         tone
	Bar          *chart.Bar
}

func newTable(name string, headings ...string) *table {
	t := &table{Name: name}
	for _, heading := range headings {
		t.Columns = append(t.Columns, column{Name: heading})
	}
	return t
}

func (t *table) add(cells ...cell) { t.Rows = append(t.Rows, cells) }

func texts(values ...string) []cell {
	cells := make([]cell, len(values))
	for i, value := range values {
		cells[i].Text = value
	}
	return cells
}

// trimmed drops the columns in which every cell is empty.
func (t *table) trimmed() *table {
	for c := len(t.Columns) - 1; c > 0; c-- {
		if !slices.ContainsFunc(t.Rows, func(row []cell) bool { return row[c].Text != "" && row[c].Text != missing }) {
			t.Columns = slices.Delete(t.Columns, c, c+1)
			for i, row := range t.Rows {
				t.Rows[i] = slices.Delete(row, c, c+1)
			}
		}
	}
	return t
}

// split cuts a table into tables of at most that many columns after the first.
func (t *table) split(most int) (blocks []block) {
	for from := 1; from < len(t.Columns); from += most {
		to := min(from+most, len(t.Columns))
		part := &table{Name: t.Name, Columns: slices.Concat(t.Columns[:1], t.Columns[from:to])}
		for _, row := range t.Rows {
			part.add(slices.Concat(row[:1], row[from:to])...)
		}
		blocks = append(blocks, block{Table: part})
	}
	return blocks
}
