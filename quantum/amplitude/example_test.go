package amplitude_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/tailrisk/tailrisk/quantum/amplitude"
)

// device stands in for a quantum computer whose amplitude is sin²θ.
type device struct {
	theta  float64
	random *rand.Rand
}

func (d device) Hits(steps, shots int) (hits int, err error) {
	for range shots {
		if d.random.Float64() < math.Pow(math.Sin(float64(2*steps+1)*d.theta), 2) {
			hits++
		}
	}
	return hits, nil
}

func Example() {
	source := device{math.Asin(math.Sqrt(0.05)), rand.New(rand.NewPCG(1, 1))}
	run, err := amplitude.Iterative{}.Start(source, amplitude.Goal{Epsilon: 1e-5, Alpha: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	estimate, err := amplitude.Finish(run)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", estimate.Value)
	// Output: 0.0500
}
