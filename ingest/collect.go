package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// collection is the held symbols' histories, cleaned and adjusted but not aligned.
type collection struct {
	histories []*history // sorted by symbol
	resolved  map[string]string
	findings  findings
	inputs    []Input
}

// collect does everything that Load and Read have in common.
func collect(ctx context.Context, paths []string, o Options) (*collection, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	files, err := listFiles(ctx, paths, o.Actions)
	if err != nil {
		return nil, err
	}
	read, inputs, err := readFiles(ctx, files, o)
	if err != nil {
		return nil, err
	}
	c := &collection{histories: merge(read.histories), findings: read.findings, inputs: inputs}
	if err := c.keepHeld(o.Symbols, read.others); err != nil {
		return nil, err
	}
	if err := c.clean(ctx, o); err != nil {
		return nil, err
	}
	actions, err := c.readActions(ctx, read.others, o)
	if err != nil {
		return nil, err
	}
	for _, h := range c.histories {
		if err := h.adjust(actions[h], o.Splits, &c.findings); err != nil {
			return nil, err
		}
		h.doubt(&c.findings)
	}
	return c, ctx.Err()
}

// readFiles reads on several cores. Its result, and its error, are those of reading in order.
func readFiles(ctx context.Context, files []priceFile, o Options) (*harvest, []Input, error) {
	const mostWorkers = 8 // each holds a whole file
	var (
		held     = heldSetOf(o.Symbols)
		harvests = make([]harvest, len(files))
		inputs   = make([]Input, len(files))
		errs     = make([]error, len(files))
		others   = make([]map[string]bool, min(runtime.GOMAXPROCS(0), mostWorkers))
		next     atomic.Int64
		failed   atomic.Bool
		workers  sync.WaitGroup
	)
	for worker := range others {
		others[worker] = map[string]bool{}
		workers.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(files) {
					return
				}
				harvests[i].others = others[worker]
				if inputs[i], errs[i] = harvests[i].readFile(ctx, files[i], held, o); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	all := &harvest{others: map[string]bool{}}
	for _, symbols := range others {
		maps.Copy(all.others, symbols)
	}
	for i, h := range harvests {
		if errs[i] != nil {
			return nil, nil, errs[i]
		}
		all.histories, all.findings = append(all.histories, h.histories...), append(all.findings, h.findings...)
	}
	return all, inputs, nil
}

// readFile reads a file's tables. Among others, one without dates (holdings,
// notes) is skipped with a warning, unless it is named for a held symbol.
func (h *harvest) readFile(ctx context.Context, file priceFile, held heldSet, o Options) (Input, error) {
	opened, err := table.Open(ctx, file.path)
	if err != nil {
		return Input{}, err
	}
	skipped := 0
	for _, t := range opened.Tables {
		err := h.readPrices(ctx, t, held, o)
		if errors.Is(err, errNoDates) {
			skipped++
			alone := file.named && skipped == len(opened.Tables)
			if !alone && (t.Sheet != "" || isHoldings(ctx, t) || !held.wants(symbolOfFile(t.Name))) {
				h.findings.warnUndated("", kindSkipped, "%s was skipped: %v", t.Place, errNoDates)
				continue
			}
		}
		if err != nil {
			return Input{}, err
		}
	}
	return Input{file.path, opened.SHA256}, nil
}

// merge joins the parts of each symbol's history, whatever their letter case.
func merge(parts []*history) []*history {
	byKey := map[string]*history{}
	for _, part := range parts {
		if whole := byKey[key(part.symbol)]; whole != nil {
			whole.quotes, part.quotes = append(whole.quotes, part.quotes...), nil
			whole.goesOn = whole.goesOn || part.goesOn
		} else {
			byKey[key(part.symbol)] = part
		}
	}
	return slices.SortedFunc(maps.Values(byKey), func(a, b *history) int { return strings.Compare(a.symbol, b.symbol) })
}

// keepHeld drops the histories that no holding means, and adds them to the others.
func (c *collection) keepHeld(symbols []string, others map[string]bool) error {
	c.resolved = map[string]string{}
	for _, h := range c.histories {
		others[h.symbol] = true
	}
	if len(others) == 0 {
		return errors.New("the files hold no prices; check --prices")
	}
	if len(symbols) == 0 {
		if slices.ContainsFunc(c.histories, (*history).major) {
			c.histories = slices.DeleteFunc(c.histories, func(h *history) bool { return len(h.quotes) > 0 && !h.major() })
		}
		return nil
	}
	index, held := directoryOf(c.histories), map[*history]bool{}
	for _, symbol := range symbols {
		h, err := index.find(symbol)
		if err != nil {
			return err
		}
		if h == nil {
			return unknownSymbol(symbol, others)
		}
		c.resolved[symbol], held[h] = h.symbol, true
	}
	c.histories = slices.DeleteFunc(c.histories, func(h *history) bool { return !held[h] })
	return nil
}

// clean leaves each history one good quote a date. A symbol left with none is an
// error, unless nobody asked for it and it merely has no rows.
func (c *collection) clean(ctx context.Context, o Options) error {
	var kept []*history
	none := "has no prices"
	if o.AsOf != nil {
		none += fmt.Sprintf(" on or before --as-of %v", *o.AsOf)
	}
	for _, h := range c.histories {
		if err := h.clean(&c.findings); err != nil {
			return err
		}
		switch {
		case len(h.quotes) > 0:
			kept = append(kept, h)
		case len(o.Symbols) > 0:
			return fmt.Errorf("%s %s; add earlier prices, or leave it out of the holdings", h.symbol, none)
		default:
			c.findings.warnUndated(h.symbol, kindSkipped, "it %s, and was left out", none)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if c.histories = kept; len(kept) == 0 {
		return fmt.Errorf("--prices %s", none)
	}
	return nil
}
