package pipeline

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/rs/zerolog"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/ingest"
)

// loggedWarnings keeps a bad file from burying the result. The gravest come first.
const loggedWarnings = 10

func (j *Job) logWarnings(ctx context.Context) {
	log, warnings := zerolog.Ctx(ctx), ingest.Warnings(j.Findings)
	for _, w := range warnings[:min(len(warnings), loggedWarnings)] {
		log.Warn().Str("finding", w.Kind).Str("symbol", w.Symbol).Msg(w.String())
	}
	if more := len(warnings) - loggedWarnings; more > 0 {
		log.Warn().Msgf("%d more warnings are in the table quality of the result folder (--out)", more)
	}
}

// QualityRows returns findings as the table quality holds them.
func QualityRows(findings []ingest.Finding) []results.Finding {
	rows := make([]results.Finding, len(findings))
	for i, f := range findings {
		rows[i] = results.Finding{Symbol: f.Symbol, Date: results.When(!f.Undated, f.Date), Finding: f.Kind, Detail: f.Detail, Warning: f.Warn}
	}
	return rows
}

func (j *Job) quality(mem memory.Allocator) (results.Shard, error) {
	t := &tables{mem: mem}
	if len(j.Manifest.Inputs) > 0 || j.Manifest.Synthetic {
		addTable(t, results.QualityTable, QualityRows(j.Findings))
	}
	return t.done()
}
