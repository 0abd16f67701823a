package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report"
)

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "report DIR",
		Short: "Draw a result folder's report.html again from its tables",
		Example: `  tailrisk risk --out tomorrow
  tailrisk report tomorrow`,
		Args: cli.Arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := results.Open(args[0])
			if err != nil {
				return err
			}
			page, err := report.Draw(cmd.Context(), folder)
			if err != nil {
				return err
			}
			if err := folder.ReplaceReport(page); err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "Report:", filepath.Join(args[0], results.ReportFile))
			return err
		},
	}
}
