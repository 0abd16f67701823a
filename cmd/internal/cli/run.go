package cli

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailrisk/tailrisk/cmd/internal/view"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/pipeline/report"
)

const outputBuffer = 64 << 10

// Run does a job, prints its results, and writes them to dir unless that is empty.
// The formats csv and json print the named table.
func (a *App) Run(cmd *cobra.Command, job *pipeline.Job, dir, table string) error {
	if err := a.checkConfiguredOut(dir, job.Manifest.Command); err != nil {
		return err
	}
	job.Manifest.RunID, job.Manifest.Arguments = a.runID, repeatingArguments(cmd, job.Manifest)
	out := bufio.NewWriterSize(cmd.OutOrStdout(), outputBuffer)
	summary, progress := view.NewSummary(job.Items, table), &progress{app: a}
	var stream view.Printer
	var breaches []results.Breach
	observe := summary.Add
	if a.format != view.Table {
		stream = view.NewPrinter(out, a.format, table)
		observe = stream.Add
	}
	output := pipeline.Output{Dir: dir, Progress: progress.update, Observe: func(batch results.Batch) error {
		return cmp.Or(results.BreachesTable.Append(&breaches, batch), observe(batch))
	}}
	output.Draw = func(folder *results.Folder) ([]byte, error) { return report.Draw(cmd.Context(), folder) }
	if a.Elsewhere != nil {
		output.Elsewhere = func(ctx context.Context, store results.Shards, missing []int) error {
			return a.Elsewhere(ctx, job, store, missing, progress.update)
		}
	}
	outcome, err := job.Run(cmd.Context(), output)
	if progress.clear(); err != nil {
		return err
	}
	a.logWork(outcome.Manifest)
	if stream == nil {
		summary.Print(out, outcome.Manifest, dir)
	} else {
		err = stream.Close()
		a.logNotes(outcome.Manifest, dir)
	}
	return cmp.Or(err, out.Flush(), a.verdict(outcome, breaches))
}

// logNotes says on stderr what a bare table cannot.
func (a *App) logNotes(m results.Manifest, dir string) {
	for _, note := range m.Notes {
		a.logger().Info().Msg(note)
	}
	if dir != "" {
		a.logger().Info().Str("folder", dir).Msgf("Results are in %s.", dir)
	}
}

// verdict returns the error that gives a finished job its exit code. A breach outranks a failure.
func (a *App) verdict(outcome pipeline.Outcome, breaches []results.Breach) (err error) {
	if outcome.Failures > 0 {
		err = Partial(fmt.Errorf("%d of the estimates failed, and their notes say why; the first is %s", outcome.Failures, outcome.FirstFailure))
	}
	if len(breaches) == 0 {
		return err
	}
	if err != nil {
		a.logger().Warn().Msg(err.Error())
	}
	return breachError{fmt.Errorf("limit breached: %s", view.Breaches(breaches))}
}

// incidental flags change no table.
var incidental = []string{"config", "format", "log-level", "log-format", "workers", "out", "results", "fetch", "source", "base-url", "max-age"}

// repeatingArguments returns a command line that gives the same tables, with
// the config file's settings spelt out and the date pinned.
func repeatingArguments(cmd *cobra.Command, m results.Manifest) []string {
	arguments := strings.Fields(cmd.CommandPath())[1:]
	if cmd.Flags().Lookup("prices") == nil {
		arguments = append(arguments, cmd.Flags().Args()...)
	}
	cmd.LocalNonPersistentFlags().VisitAll(func(flag *pflag.Flag) {
		v, ours := flag.Value.(*value)
		switch {
		case flag.Name == "as-of" && m.AsOf != nil:
			arguments = append(arguments, "--as-of", m.AsOf.String())
		case !flag.Changed || slices.Contains(incidental, flag.Name):
		case ours:
			for _, text := range v.given {
				arguments = append(arguments, "--"+flag.Name, text)
			}
		default:
			arguments = append(arguments, "--"+flag.Name+"="+flag.Value.String())
		}
	})
	return arguments
}

// Print shows batches of one table in the chosen format. Scan gives them to its argument.
func (a *App) Print(cmd *cobra.Command, table string, scan func(add func(results.Batch) error) error) error {
	out := bufio.NewWriterSize(cmd.OutOrStdout(), outputBuffer)
	printer := view.NewPrinter(out, a.format, table)
	if err := scan(printer.Add); err != nil {
		return err
	}
	return cmp.Or(printer.Close(), out.Flush())
}

// PrintRows shows a table in the chosen format.
func PrintRows[Row any](a *App, cmd *cobra.Command, table results.Table[Row], rows []Row) error {
	batch, err := table.Batch(memory.DefaultAllocator, rows)
	if err != nil {
		return err
	}
	defer batch.Record.Release()
	return a.Print(cmd, table.Name(), func(add func(results.Batch) error) error { return add(batch) })
}

// MorePrices takes the arguments after --prices for more of them, as a shell
// gives for --prices *.csv. It is the Args of every command with that flag.
func MorePrices(cmd *cobra.Command, args []string) error {
	for _, path := range args {
		if !cmd.Flags().Changed("prices") {
			return fmt.Errorf("%q was not expected; to read prices from it, write --prices %[1]s", path)
		}
		if matches, _ := filepath.Glob(path); len(matches) == 0 && !exists(path) {
			return fmt.Errorf("%q was not expected; separate the items of a list with commas, not spaces", path)
		}
		if err := cmd.Flags().Set("prices", path); err != nil {
			return err
		}
	}
	return nil
}
