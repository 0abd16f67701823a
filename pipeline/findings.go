package pipeline

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/rs/zerolog"

	"github.com/tailrisk/tailrisk/data/results"
)

// loggedWarnings keeps a bad file from burying the result. The gravest come first.
const loggedWarnings = 10

func (j *Job) logWarnings(ctx context.Context) {
	log, warnings := zerolog.Ctx(ctx), 0
	for _, finding := range j.Findings {
		if !finding.Warn {
			continue
		}
		if warnings++; warnings <= loggedWarnings {
			log.Warn().Str("finding", finding.Kind).Str("symbol", finding.Symbol).Msg(finding.String())
		}
	}
	if warnings > loggedWarnings {
		log.Warn().Msgf("%d more warnings are in the table quality of the result folder (--out)", warnings-loggedWarnings)
	}
}

func (j *Job) quality(mem memory.Allocator) (results.Shard, error) {
	rows := make([]results.Finding, len(j.Findings))
	for i, f := range j.Findings {
		rows[i] = results.Finding{Symbol: f.Symbol, Date: results.When(!f.Undated, f.Date), Finding: f.Kind, Detail: f.Detail, Warning: f.Warn}
	}
	t := &tables{mem: mem}
	if len(j.Manifest.Inputs) > 0 || j.Manifest.Synthetic {
		addTable(t, results.QualityTable, rows)
	}
	return t.done()
}
