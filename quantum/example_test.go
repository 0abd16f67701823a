package quantum_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func Example() {
	year := loss.Case{Stated: loss.Normal{Mu: -0.15, Sigma: 0.2}, Own: 1}
	asks := []loss.Ask{{Measure: loss.VaR, Level: 0.95}, {Measure: loss.ES, Level: 0.95}}
	estimates, err := quantum.Estimator{Algorithm: quantum.MLAE}.Estimate(context.Background(), year, asks)
	if err != nil {
		log.Fatal(err)
	}
	for i, estimate := range estimates {
		fmt.Printf("%s %.2f on %d qubits\n", asks[i].Measure, estimate.Value, estimate.Cost.Qubits)
	}
	// Output:
	// var 0.18 on 7 qubits
	// es 0.26 on 8 qubits
}
