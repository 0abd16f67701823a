// Command tailrisk-cluster runs tailrisk's long jobs on many machines, through a Temporal server.
package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

func main() { os.Exit(newApp().Main()) }

func newApp() *cli.App {
	cobra.EnableCommandSorting = false
	app := cli.New(cli.Group(&cobra.Command{
		Use:   "tailrisk-cluster",
		Short: "Run tailrisk's long jobs on many machines, through a Temporal server",
		Long: `tailrisk-cluster runs tailrisk's long jobs on many machines, through a Temporal server.

Start a worker on each machine, then give a command the same flags as in tailrisk. Every machine
needs the input files and the parent of --out at the same paths. An API key is read from the
variable ` + keyVariable + `.`,
		Example: `  tailrisk-cluster worker --address temporal.internal:7233
  tailrisk-cluster risk --address temporal.internal:7233 --random 1000000 --out /shared/million`,
	}))
	server := serverFlags(app.Root)
	app.Elsewhere = func(ctx context.Context, job *pipeline.Job, store results.Shards, missing []int, progress func(done, total int)) error {
		workers, err := server.dial(ctx)
		if err != nil {
			return err
		}
		defer workers.Close()
		return workers.Compute(ctx, job, store, missing, progress)
	}
	study := cli.Group(&cobra.Command{Use: "study", Short: "Run the accuracy study"})
	study.AddCommand(shared(app.Accuracy()))
	app.Root.AddCommand(workerCommand(server), shared(app.Risk()), shared(app.Backtest()), study)
	return app
}

// shared fits a command of tailrisk to a cluster, whose workers need a folder to write to.
func shared(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Lookup("out").Usage = "the result `folder`, whose parent every worker can write to (required)"
	return cmd
}

func workerCommand(server *server) *cobra.Command {
	return &cobra.Command{
		Use:     "worker",
		Short:   "Compute shards until stopped",
		Example: "  tailrisk-cluster worker --address temporal.internal:7233 --tls",
		Args:    cli.Arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			workers, err := server.dial(cmd.Context())
			if err != nil {
				return err
			}
			defer workers.Close()
			return workers.Work(cmd.Context())
		},
	}
}
