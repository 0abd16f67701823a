package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailrisk/tailrisk/cmd/internal/cli"
	"github.com/tailrisk/tailrisk/pipeline/study"
)

// studyExamples has the flags of each study's examples, which are quick.
var studyExamples = map[string][]string{
	"convergence":      {"--methods mc,is,iqae,mlae --trials 20 --out convergence", "--measures expectile --methods mc,iqae --losses gamma:shape=1:rate=1 --trials 10"},
	"amplitude":        {"--out amplitude", "--amplitude 0.01 --epsilon 1e-4 --trials 200 --methods iqae,mlae"},
	"resolution":       {"--losses lognormal:mu=0:sigma=0.5 --measures var,es --qubits 3,5,7,9 --out resolution"},
	"levels":           {"--measures es --methods parametric,iqae --out levels"},
	"search":           {"--qubits 7,8,9,10 --out search"},
	"distributions":    {"--returns t:mean=0.15:sd=0.2:df=5 --levels 99 --methods iqae --out distributions"},
	"misspecification": {"--out misspecification", "--returns normal:sd=0.02 --df 4 --window 250 --methods is,historical"},
	"moments":          {"--out moments", "--returns t:sd=0.011:df=7 --levels 99,99.5"},
	"noise":            {"--losses gamma:shape=1:rate=1 --methods mlae:span=0..3 --noise none,heron --shots 1024 --out noise"},
	"resources":        {"--qubits 3,4,5 --out resources"},
}

func studyCommand(app *cli.App) *cobra.Command {
	cmd := cli.Group(&cobra.Command{
		Use:   "study",
		Short: "Run an experiment; alone, list them",
		Long: `Run an experiment. Those from papers have the paper's settings by default, and take your
own distribution with --returns or --losses, or your own portfolio with --prices.`,
		Example: "  tailrisk study amplitude --out amplitude",
	})
	cmd.AddCommand(app.Accuracy())
	for _, st := range study.All() {
		cmd.AddCommand(paperStudyCommand(app, st))
	}
	return cmd
}

func paperStudyCommand(app *cli.App, st study.Study) *cobra.Command {
	s, dir, start := st.Defaults, "", "  tailrisk study "+st.Name+" "
	cmd := &cobra.Command{
		Use: st.Name, Short: st.Summary, Args: cli.Arguments(0, 0),
		Example: start + strings.Join(studyExamples[st.Name], "\n"+start),
		RunE: func(cmd *cobra.Command, _ []string) error {
			s.Workers = app.Workers
			job, err := st.Job(cmd.Context(), s)
			if err != nil {
				return err
			}
			return app.Run(cmd, job, dir, "summary")
		},
	}
	f := cli.FlagsOf(cmd)
	studyFlags(f, &s, st.Uses)
	if slices.Contains(st.Uses, "prices") {
		cmd.Args = cli.MorePrices
		cmd.Flags().Lookup("prices").Usage = "a `path`: file, folder or glob; repeatable (default: the paper's distribution)"
	}
	f.Out(&dir)
	return cmd
}

// studyFlags adds the flags of the settings that a study uses.
func studyFlags(f cli.Flags, s *study.Settings, uses []string) {
	counts := func(target *[]int, usage string) func(string) {
		return func(name string) { cli.List(f, name, target, cli.ParseCount, "a `list` of "+usage) }
	}
	epsilonUsage := "a `list` of half-widths wanted on a probability"
	if len(s.Epsilon) == 0 {
		epsilonUsage += " (default: from 1/5 to 1/5000 of the tail)"
	}
	for _, flag := range []struct {
		name string
		add  func(name string)
	}{
		{"amplitude", func(name string) { cli.Var(f, name, &s.Amplitude, cli.ParseNumber, "the `probability` to estimate") }},
		{"epsilon", func(name string) { cli.List(f, name, &s.Epsilon, cli.ParsePositive, epsilonUsage) }},
		{"samples", counts(&s.Samples, "sample sizes for mc and is")},
		{"qubits", counts(&s.Qubits, "sizes of the register that holds the loss")},
		{"evaluation-qubits", counts(&s.EvaluationQubits, "sizes of qae's second register")},
		{"shots", counts(&s.Shots, "shots of each circuit")},
		{"moments", counts(&s.Moments, "numbers of moments to match")},
		{"noise", func(name string) {
			cli.List(f, name, &s.Noise, cli.Text, "a `list` of none, kolkata, heron, or error rates as TWO-QUBIT/ONE-QUBIT/READOUT")
		}},
		{"df", func(name string) {
			cli.List(f, name, &s.DF, cli.ParsePositive, "a `list` of the true returns' degrees of freedom")
		}},
		{"trials", func(name string) { f.Count(name, &s.Trials, "how often to repeat each estimate") }},
		{"methods", func(string) { f.Methods(&s.Methods) }},
		{"measures", func(string) { f.Measures(&s.Settings) }},
		{"levels", func(string) { f.Levels(&s.Levels) }},
		{"returns", func(string) { f.Stated(&s.Stated) }},
		{"prices", func(string) { f.Prices(&s.Settings) }},
		{"weights", func(string) { f.Holdings(&s.Settings) }},
		{"window", func(name string) { f.Count(name, &s.Window, "daily returns that a model is fitted to") }},
		{"seed", func(string) { f.Seed(&s.Seed) }},
	} {
		if slices.Contains(uses, flag.name) {
			flag.add(flag.name)
		}
	}
}
