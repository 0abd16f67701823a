package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/floats"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// previousRun is the VaRs of an earlier result folder, and what its portfolios then lost.
type previousRun struct {
	asOf   data.Date
	vars   map[varKey]float64
	losses map[string]float64
}

type varKey struct {
	portfolio, method string
	level             float64
}

// findPrevious reads the latest folder, at dir or beside it, that has an earlier
// date and some of the same holdings. Many random portfolios are a study, and
// have none. A folder that cannot be read costs the comparison, not the run.
func (p *Plan) findPrevious(ctx context.Context, dir string) *previousRun {
	if p.book.given == nil && p.Len() > detailedPortfolios {
		return nil
	}
	for _, folder := range p.earlierFolders(ctx, filepath.Dir(filepath.Clean(dir))) {
		previous, err := p.readPrevious(ctx, folder)
		if err != nil && ctx.Err() == nil {
			zerolog.Ctx(ctx).Warn().Msgf("cannot compare with the previous run: %v", err)
		}
		if previous != nil || err != nil {
			return previous
		}
	}
	return nil
}

// earlierFolders lists the comparable result folders, the latest first.
func (p *Plan) earlierFolders(ctx context.Context, parent string) (folders []*results.Folder) {
	entries, _ := os.ReadDir(parent) // there may be none yet
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") || entry.Type().IsRegular() {
			continue
		}
		folder, err := results.Open(filepath.Join(parent, entry.Name()))
		if err == nil && p.follows(folder.Manifest) {
			folders = append(folders, folder)
		} else if err != nil && !errors.Is(err, results.ErrNotResults) && !errors.Is(err, fs.ErrPermission) {
			zerolog.Ctx(ctx).Warn().Msgf("passed over in the search for the previous run: %v", err)
		}
	}
	slices.SortFunc(folders, func(a, b *results.Folder) int {
		return cmp.Or(cmp.Compare(*b.Manifest.AsOf, *a.Manifest.AsOf), b.Manifest.Created.Compare(a.Manifest.Created))
	})
	return folders
}

// follows reports whether the manifest is that of an earlier day's risk, which means the same as today's.
func (p *Plan) follows(m results.Manifest) bool {
	var then Settings
	if Task(m.Command) != Risk && Task(m.Command) != RiskAndBacktest || m.AsOf == nil || *m.AsOf >= p.asOf || json.Unmarshal(m.Settings, &then) != nil {
		return false
	}
	now, drawn := p.settings, p.book.random
	sameDraws := then.Seed == now.Seed && then.Concentration == now.Concentration && then.MinHoldings == drawn.MinHoldings && then.MaxHoldings == drawn.MaxHoldings
	return then.Horizon == now.Horizon && then.ReturnType == now.ReturnType && m.Synthetic == p.synthetic() &&
		then.Random == now.Random && (now.Random == 0 || sameDraws)
}

// readPrevious returns nil if the folder is that of other holdings.
func (p *Plan) readPrevious(ctx context.Context, folder *results.Folder) (*previousRun, error) {
	holdings, err := results.PortfoliosTable.Read(ctx, folder)
	if err != nil {
		return nil, err
	}
	type position struct{ portfolio, symbol string }
	current := map[position]bool{}
	for i := range p.Len() {
		held := p.book.at(i)
		for _, asset := range held.Assets {
			current[position{held.Name, p.symbols[asset]}] = true
		}
	}
	if !slices.ContainsFunc(holdings, func(h results.Holding) bool { return current[position{h.Portfolio, h.Symbol}] }) {
		return nil, nil
	}
	previous := &previousRun{asOf: *folder.Manifest.AsOf, vars: map[varKey]float64{}}
	err = results.RiskTable.Each(ctx, folder, func(row results.Risk) {
		if row.Measure == string(loss.VaR) && row.Value.Valid {
			previous.vars[varKey{row.Portfolio, row.Method, row.Level}] = row.Value.Value
		}
	})
	if err != nil {
		return nil, err
	}
	previous.losses = p.lossesAfter(ctx, previous.asOf, holdings)
	return previous, nil
}

// lossesAfter returns what each portfolio lost over the horizon after a date, if that is known.
func (p *Plan) lossesAfter(ctx context.Context, date data.Date, holdings []results.Holding) map[string]float64 {
	moves := map[string]float64{}
	addMoves := func(returns *data.Returns) {
		at, traded := slices.BinarySearch(returns.Dates(), date)
		later := returns.Len() - 1 - at
		for asset, symbol := range returns.Symbols() {
			if column := returns.Column(asset); traded && later >= p.settings.Horizon && later <= len(column) {
				moves[symbol] = floats.Sum(column[len(column)-later:][:p.settings.Horizon])
			}
		}
	}
	var symbols []string
	for _, h := range holdings {
		symbols = append(symbols, h.Symbol)
	}
	slices.Sort(symbols)
	if symbols = slices.Compact(symbols); !slices.Equal(symbols, p.symbols) { // a holding that was sold is not among today's returns
		if market, err := p.settings.loadMarket(ctx, symbols); err == nil {
			returns := market.Prices.Returns(p.settings.allocator(), p.settings.ReturnType)
			addMoves(returns)
			returns.Release()
			market.Prices.Release()
		}
	}
	if len(moves) == 0 {
		addMoves(p.returns)
	}
	losses := map[string]float64{}
	for _, h := range holdings {
		losses[h.Portfolio] -= h.Weight * moves[h.Symbol]
	}
	for _, h := range holdings {
		if _, known := moves[h.Symbol]; !known {
			delete(losses, h.Portfolio)
		}
	}
	return losses
}

// change compares a VaR with the one stored then. A nil run has none.
func (r *previousRun) change(row results.Risk) (results.Change, bool) {
	if r == nil || row.Measure != string(loss.VaR) || !row.Value.Valid {
		return results.Change{}, false
	}
	before, ok := r.vars[varKey{row.Portfolio, row.Method, row.Level}]
	lost, known := r.losses[row.Portfolio]
	return results.Change{
		AsOf: row.AsOf.Value, PreviousAsOf: r.asOf, Portfolio: row.Portfolio, Method: row.Method, Level: row.Level,
		VaR: row.Value.Value, PreviousVaR: before, Loss: results.When(known, lost), Exception: results.When(known, lost > before),
	}, ok
}
