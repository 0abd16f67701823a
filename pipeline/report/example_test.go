package report_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/pipeline/report"
)

func ExampleDraw() {
	ctx, settings := context.Background(), pipeline.Defaults()
	settings.Methods = []string{"parametric"}
	job, err := pipeline.Estimate(pipeline.Stated{Losses: "normal:mean=0:sd=1"}, settings)
	if err != nil {
		log.Fatal(err)
	}
	dir, _ := os.MkdirTemp("", "results")
	_, err = job.Run(ctx, pipeline.Output{Dir: dir, Draw: func(folder *results.Folder) ([]byte, error) {
		return report.Draw(ctx, folder)
	}})
	if err != nil {
		log.Fatal(err)
	}
	page, _ := os.ReadFile(dir + "/" + results.ReportFile)
	_, answer, _ := bytes.Cut(page, []byte(`<p class="lead">`))
	answer, _, _ = bytes.Cut(answer, []byte("</p>"))
	fmt.Println(string(answer))
	_ = os.RemoveAll(dir)
	// Output: The 99% VaR is 2.326, and the 99% ES is 2.665, by parametric.
}
