// Package cli is what the two programs share: flags, the config file, logs,
// exit codes, and the commands that both have.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailrisk/tailrisk/cmd/internal/view"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

// App is one run of a program.
type App struct {
	Root *cobra.Command
	// Workers is the value of --workers, where zero means all cores.
	Workers int
	// Elsewhere, if set, computes a job's missing shards in place of this process.
	// Paths are then made absolute, for other processes to find.
	Elsewhere func(ctx context.Context, job *pipeline.Job, store results.Shards, missing []int, progress func(done, total int)) error

	format    view.Format
	config    string
	logLevel  zerolog.Level
	logFormat logFormat
	runID     string
	// configured has the flags that the config file set.
	configured []string
	// started tells a command's own errors from those of its command line.
	started bool
}

// New gives a root command the flags that every command has.
func New(root *cobra.Command) *App {
	a := &App{Root: root, format: view.Table, logLevel: zerolog.InfoLevel, logFormat: textLog, runID: pipeline.NewRunID()}
	root.SilenceErrors, root.SilenceUsage, root.Version = true, true, pipeline.Version()
	root.PersistentPreRunE = a.start
	root.SetFlagErrorFunc(flagError)
	f := Flags{root, root.PersistentFlags()}
	Choice(f, "format", &a.format, "how to print results", view.Table, view.CSV, view.JSON)
	f.Path("config", &a.config, "a TOML `file` with the flags' names as keys; flags win")
	f.Count("workers", &a.Workers, "how many cores to use; no result depends on it (default all)")
	Var(f, "log-level", &a.logLevel, parseLogLevel, "the least `level` to log: debug, info, warn or error")
	Choice(f, "log-format", &a.logFormat, "how to log, on stderr", textLog, jsonLog)
	return a
}

func flagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap())
	}
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}

func (a *App) start(cmd *cobra.Command, _ []string) error {
	if a.config != "" {
		if err := a.applyConfig(cmd); err != nil {
			return err
		}
	}
	if a.Workers > 0 && a.Workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(a.Workers)
	}
	cmd.SetContext(a.logger().WithContext(cmd.Context()))
	a.started = true
	return nil
}

// Main runs the command line and returns the exit code.
func (a *App) Main() (code int) {
	// A streaming job keeps so little that the collector would run all the time. These pages are never touched.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	defer func() {
		if failure := recover(); failure != nil {
			code = a.fail(fmt.Errorf("internal error: %v; please report it with the command line", failure))
		}
	}()
	switch err := a.Root.ExecuteContext(ctx); {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		return a.fail(errors.New("interrupted; any earlier results are untouched"))
	case !a.started:
		return a.fail(BadInput(err))
	default:
		return a.fail(err)
	}
}

func (a *App) fail(err error) int {
	code := exitCode(err)
	a.logger().Error().Int("exit_code", code).Msg(err.Error())
	return code
}

// Group makes a command that only lists its sub-commands refuse an unknown one.
func Group(cmd *cobra.Command) *cobra.Command {
	cmd.SuggestionsMinimumDistance, cmd.Args = 2, cobra.ArbitraryArgs
	cmd.FParseErrWhitelist.UnknownFlags = true // the mistyped name is the fault to report
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return BadInput(fmt.Errorf("%s has no %q; did you mean %s?", cmd.CommandPath(), args[0], near[0]))
		}
		return BadInput(fmt.Errorf("%s has no %q; see %[1]s --help", cmd.CommandPath(), args[0]))
	}
	return cmd
}

// Arguments accepts from least to most arguments, and otherwise shows the command's form.
func Arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing; the form is %s", cmd.UseLine())
		case len(args) > most:
			return fmt.Errorf("%q was not expected; the form is %s", args[most], cmd.UseLine())
		}
		return nil
	}
}
