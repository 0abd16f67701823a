// Package report draws a result folder as one HTML page that needs no network
// and no scripts. It reads the stored tables and the manifest, and nothing else.
package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// Draw returns the folder's page. The same tables and manifest always give the
// same bytes, and memory does not grow with the number of portfolios.
func Draw(ctx context.Context, folder *results.Folder) ([]byte, error) {
	r := &run{Manifest: folder.Manifest}
	p, err := r.page(ctx, folder)
	if err != nil {
		return nil, fmt.Errorf("cannot draw the report: %w", err)
	}
	return p.render()
}

// run is what holds for every part of a page.
type run struct {
	results.Manifest
	settings    settings
	allSettings map[string]json.RawMessage
	findings    findings
	units
}

// settings are those that the page puts into words.
type settings struct {
	Prices          []string
	Window, Horizon int
	Value           float64
	ReturnType      data.ReturnType `json:"return-type"`
	Returns, Losses string
}

func (r *run) page(ctx context.Context, folder *results.Folder) (p page, err error) {
	if err := cmp.Or(json.Unmarshal(r.Settings, &r.settings), json.Unmarshal(r.Settings, &r.allSettings)); err != nil {
		return p, fmt.Errorf("the settings in %s are damaged: %w", results.ManifestFile, err)
	}
	if err := results.QualityTable.Each(ctx, folder, r.findings.add); err != nil {
		return p, err
	}
	if name, ok := strings.CutPrefix(r.Command, "study "); ok {
		p, err = r.studyPage(ctx, folder, name)
	} else {
		p, err = r.riskPage(ctx, folder)
	}
	if err != nil {
		return p, err
	}
	p.Synthetic, p.Version = r.syntheticWarning(), r.ProgramVersion
	p.Sections = present(append(p.Sections, r.findingsSection(), r.repeatSection())...)
	return p, nil
}

var pageKinds = map[string]string{
	"run": "Risk and backtest", "risk": "Risk", "backtest": "Backtest",
	"validate": "Backtest of forecasts made elsewhere", "estimate": "Risk of a stated distribution",
}

func (r *run) riskPage(ctx context.Context, folder *results.Folder) (page, error) {
	b, err := r.readBook(ctx, folder)
	if err != nil {
		return page{}, err
	}
	r.units = units{plain: r.Command == "validate" || r.Command == "estimate", money: r.settings.Value > 0 || b.priced()}
	p := page{Kind: pageKinds[r.Command], Title: counted(b.count, "portfolio"), Facts: b.facts()}
	if b.count != 1 {
		p.Sections = b.sections()
		return p, nil
	}
	only := b.listed[0]
	p.Title, p.Sections = only.name, only.sections(b.annotated(only.answer()), b.levels())
	return p, nil
}

// sections tells one portfolio's story. Each of the levels gets charts.
func (p *portfolio) sections(answer []block, levels []float64) []section {
	return present(
		section{"answer", "The answer", join(answer, p.estimates(), p.changesSinceLastRun())},
		section{"scorecard", "Scorecard", p.scorecard()},
		section{"losses", "Losses against the VaR", byLevel(levels, p.lossCharts)},
		section{"clustering", "Clustering", byLevel(levels, p.clustering)},
		section{"sources", "Where the risk comes from", join(p.contributionTable(), p.stressTable(), p.worstExceptions())},
		section{"tests", "The tests", p.testTables()},
		section{"quantum", "Quantum beside classical", p.quantum()},
	)
}

// byLevel shows the first level, and folds the others away.
func byLevel(levels []float64, draw func(level float64) []block) (blocks []block) {
	for _, level := range levels {
		if drawn := draw(level); len(blocks) == 0 {
			blocks = drawn
		} else if len(drawn) > 0 {
			blocks = append(blocks, block{Fold: &fold{Title: "The same at " + levelName(level), Blocks: drawn}})
		}
	}
	return blocks
}
