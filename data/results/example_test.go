package results_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailrisk/tailrisk/data/results"
)

func Example() {
	folder, err := results.Open("testdata/version1")
	if err != nil {
		log.Fatal(err)
	}
	risks, err := results.RiskTable.Read(context.Background(), folder)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range risks {
		fmt.Printf("%v %s %s at %v: %.2f\n", r.AsOf.Value, r.Method, r.Measure, r.Level, r.Amount.Value)
	}
	// Output:
	// 2024-01-16 historical var at 0.95: 50.00
	// 2024-01-16 historical es at 0.95: 50.00
}
