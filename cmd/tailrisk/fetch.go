package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/ingest/fetch"
)

type download struct {
	Symbol   string                   `col:"symbol"`
	Status   string                   `col:"status"`
	Rows     results.Maybe[int64]     `col:"rows"`
	Added    results.Maybe[int64]     `col:"added"`
	LastDate results.Maybe[data.Date] `col:"last_date"`
	File     string                   `col:"file"`
}

func fetchCommand(app *cli.App) *cobra.Command {
	options := fetch.Options{Source: fetch.Yahoo}
	var out, prices, typedOut string
	cmd := &cobra.Command{
		Use:   "fetch SYMBOL...",
		Short: "Download daily prices into a folder, or top it up",
		Long: `Download daily prices into a folder that --prices reads, one CSV file a symbol.

Write symbols as the source does, or name a set: nse10 or qqq. With none, the folder's own are topped up.
Tiingo needs a token in ` + fetch.TokenVariable + `. Yahoo may refuse clients that are not browsers.`,
		Example: `  tailrisk fetch nse10 --out prices/nse10
  tailrisk fetch AAPL MSFT --source tiingo --since 2005-01-01`,
		// Args sees the flags before a config file adds to them, whose key out is a result folder.
		Args: func(*cobra.Command, []string) error {
			if typedOut = out; out != "" && prices != "" {
				return errors.New("--out and --prices name the same folder here; give one")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			folder := cmp.Or(typedOut, prices, app.BesideConfig("prices"))
			symbols := strings.FieldsFunc(strings.Join(args, ","), func(r rune) bool { return r == ',' })
			if len(args) == 0 {
				symbols = storedSymbols(folder)
			}
			fetched, err := fetch.TopUp(cmd.Context(), folder, symbols, options)
			if err != nil {
				return cli.BadInput(err)
			}
			return reportDownloads(app, cmd, fetched)
		},
	}
	f := cli.FlagsOf(cmd)
	f.Path("out", &out, "the `folder` of prices (default: prices)")
	f.Path("prices", &prices, "the same `folder`, by the name that other commands and config files give it")
	cli.Choice(f, "source", &options.Source, "the service to ask", fetch.Yahoo, fetch.Tiingo)
	f.Date("since", &options.Since, "the first day wanted (default: ten years ago, or the file's first)")
	cli.Var(f, "base-url", &options.BaseURL, cli.Text, "a mirror's `address`, in place of the source's own")
	return cmd
}

func reportDownloads(app *cli.App, cmd *cobra.Command, fetched []fetch.Result) error {
	var rows []download
	var failed []string
	for _, r := range fetched {
		done := r.Err == nil
		row := download{r.Symbol, string(r.Status), results.When(done, int64(r.Rows)), results.When(done, int64(r.Added)), results.When(done, r.Last), r.Path}
		switch log := zerolog.Ctx(cmd.Context()); {
		case !done:
			row.File, failed = "", append(failed, r.Symbol)
			log.Warn().Str("symbol", r.Symbol).Msgf("%s: %v", r.Symbol, r.Err)
		case !r.Adjusted:
			log.Warn().Str("symbol", r.Symbol).Msgf("%s: the source sent no adjusted close, so a dividend will look like a loss", r.Symbol)
		}
		rows = append(rows, row)
	}
	if err := cli.PrintRows(app, cmd, results.NewTable[download]("downloads"), rows); err != nil || len(failed) == 0 {
		return err
	}
	return cli.Partial(fmt.Errorf("could not fetch %s; any earlier files of theirs are as they were", strings.Join(failed, ", ")))
}
