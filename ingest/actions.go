package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// action is a known split or dividend.
type action struct {
	date     data.Date // the first day on which the share trades without it
	split    float64   // new shares for each old one
	dividend float64   // money for each new share
	place    string
}

func fitsActions(h header) bool {
	return h.has(exDateRole) && (h.has(splitRole) || h.has(bonusRole) || h.has(dividendRole) || h.has(sizeRole))
}

// readActions reads the file of Options.Actions, and returns each held symbol's actions by date.
func (c *collection) readActions(ctx context.Context, known map[string]bool, o Options) (map[*history][]action, error) {
	actions := map[*history][]action{}
	if o.Actions == "" {
		return actions, nil
	}
	r, err := readRecords(ctx, o.Actions, fitsActions, "symbol and date columns and a split, bonus or dividend column")
	if err != nil {
		return nil, err
	}
	c.inputs, c.findings = append(c.inputs, r.input), append(c.findings, r.findings...)
	symbol := r.header.find(symbolRole)
	if symbol == absent && len(c.histories) > 1 {
		return nil, r.errorAt(r.header.Row, "there is no symbol column; add one")
	}
	all, err := actionsOf(r, o.DateOrder)
	if err != nil {
		return nil, err
	}
	index, priced := directoryOf(c.histories), map[string]bool{}
	for name := range known {
		priced[key(name)], priced[unlisted(key(name))] = true, true
	}
	for i, a := range all {
		name := c.histories[0].symbol
		if symbol != absent {
			name = r.rows[i].Cell(symbol)
		}
		h, err := index.find(name)
		switch same := func(b action) bool { return a.date == b.date && a.split == b.split && a.dividend == b.dividend }; {
		case name == "":
			return nil, r.errorAt(r.rows[i], "the symbol is empty; fill it in, or delete the row")
		case err != nil:
			return nil, r.errorAt(r.rows[i], "%v", err)
		case h != nil && slices.ContainsFunc(actions[h], same):
			return nil, r.errorAt(r.rows[i], "this action of %s is listed twice; delete one, or add them up", name)
		case h != nil:
			actions[h] = append(actions[h], a)
		case !priced[key(name)]:
			priced[key(name)] = true
			c.findings.warnUndated("", kindIgnored, "%s was not applied: %v", a.place, unknownSymbol(name, known))
		}
	}
	for list := range maps.Values(actions) {
		slices.SortStableFunc(list, func(a, b action) int { return cmp.Compare(a.date, b.date) })
	}
	return actions, nil
}

// actionsOf reads one action from each row. A kind has a column of its own, or an action column names it.
func actionsOf(r *records, order DateOrder) ([]action, error) {
	h := r.header
	split, bonus, dividend, kind, size := h.find(splitRole), h.find(bonusRole), h.find(dividendRole), h.find(actionRole), h.find(sizeRole)
	if kind == absent && split == absent {
		split = h.find(role{"ratio", "factor"})
	}
	dates, err := r.dates(h.find(exDateRole), order)
	if err != nil {
		return nil, err
	}
	mark, err := r.decimal(split, bonus, dividend, size)
	if err != nil {
		return nil, err
	}
	actions := make([]action, len(r.rows))
	for i, row := range r.rows {
		cells := actionCells{row.Cell(split), row.Cell(bonus), row.Cell(dividend)}
		if err = cells.addNamed(row, h, kind); err == nil {
			actions[i], err = cells.action(mark)
		}
		if err != nil {
			return nil, r.errorAt(row, "%v", err)
		}
		actions[i].date, actions[i].place = dates[i], fmt.Sprintf("%s line %d", r.Place, row.Line)
	}
	return actions, nil
}

type actionCells struct{ split, bonus, dividend string }

// addNamed takes the size of the action that the row names, if it names one.
func (c *actionCells) addNamed(row table.Row, h header, kind int) error {
	size := ""
	for i := range sizeRole {
		size = cmp.Or(size, row.Cell(h.find(sizeRole[i:i+1])))
	}
	switch name := plain(row.Cell(kind)); {
	case name == "" || size == "":
	case strings.Contains(name, "split"):
		c.split = size
	case strings.Contains(name, "bonus"):
		c.bonus = size
	case strings.Contains(name, "div") && !strings.Contains(name, "stock"):
		c.dividend = size
	default:
		return fmt.Errorf("%.40q is not an action; write split, bonus or dividend", row.Cell(kind))
	}
	return nil
}

func (c actionCells) action(mark spell.Decimal) (action, error) {
	a := action{split: 1}
	if spell.Blank(c.split) && spell.Blank(c.bonus) && spell.Blank(c.dividend) {
		return a, errors.New("the row has no split, bonus or dividend; fill one in, or delete the row")
	}
	split, ok := ratioOf(c.split, mark)
	if !ok {
		return a, fmt.Errorf("%.40q is not a split; write new shares to old, as 2 or 2:1", c.split)
	}
	bonus, ok := ratioOf(c.bonus, mark)
	if !ok {
		return a, fmt.Errorf("%.40q is not a bonus; write free shares to shares held, as 1:1", c.bonus)
	}
	if a.split = cmp.Or(split, 1) * (1 + bonus); !spell.Blank(c.dividend) {
		if a.dividend, ok = mark.Number(c.dividend); !ok || a.dividend < 0 {
			return a, fmt.Errorf("%.40q is not a dividend; write the money paid for one share", c.dividend)
		}
	}
	return a, nil
}

var ratioMark = regexp.MustCompile(`(?i)[:/]|[ -]for[ -]`)

// ratioOf reads 1.5, 3:2, 3/2 or 3-for-2. An empty cell is 0, as vendors write "none".
func ratioOf(cell string, mark spell.Decimal) (float64, bool) {
	const largest = 1e6
	if spell.Blank(cell) {
		return 0, true
	}
	parts := append(ratioMark.Split(cell, 2), "1")
	above, ok1 := mark.Number(parts[0])
	below, ok2 := mark.Number(parts[1])
	return above / below, ok1 && ok2 && above >= 0 && below > 0 && (above == 0 || factor(above, below) <= largest)
}
