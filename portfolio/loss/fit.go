package loss

import (
	"fmt"
	"math"
)

// Family is a kind of distribution that can be fitted to a window of losses.
type Family string

// The families. Every fit keeps the window's mean and standard deviation.
const (
	// NormalFamily has nothing more to fit.
	NormalFamily Family = "normal"
	// TFamily takes its degrees of freedom by maximum likelihood within [2.1, 100].
	TFamily Family = "t"
	// SkewNormalFamily takes its shape from the skewness, clipped to what it can reach.
	SkewNormalFamily Family = "skew-normal"
	// LogNormalFamily makes the gross return, 1 − L, lognormal.
	LogNormalFamily Family = "lognormal"
	// EmpiricalFamily is the window itself; over several days, its overlapping sums.
	EmpiricalFamily Family = "empirical"
)

const (
	minDF = 2.1
	maxDF = 100
	// maxSkewness is just inside the skew-normal's limit of 0.9953.
	maxSkewness = 0.995
)

// Fit returns the law of the loss over the case's horizon h: the stated one if
// there is one, else the family with mean hμ and standard deviation √h·σ. The
// empty family is the normal. A window of equal losses gives a [Sample] of one
// point, whose StdDev is zero; any other fit but the empirical is [Continuous].
func (c Case) Fit(family Family) (Distribution, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if c.Stated != nil {
		return c.Stated, nil
	}
	if family == EmpiricalFamily {
		return NewSample(OverlappingSums(c.Losses, c.Days())), nil
	}
	dailyMean, dailySD := MeanStdDev(c.Losses)
	mean, sd := float64(c.Days())*dailyMean, math.Sqrt(float64(c.Days()))*dailySD
	if sd == 0 {
		return Sample{mean}, nil
	}
	switch family {
	case NormalFamily, "":
		return Normal{Mu: mean, Sigma: sd}, nil
	case TFamily:
		return StudentT{Mu: mean, Sigma: sd, DF: likeliestDF(c.Losses, dailyMean, dailySD)}, nil
	case SkewNormalFamily:
		return skewNormalWith(mean, sd, skewness(c.Losses, dailyMean)), nil
	case LogNormalFamily:
		return logNormalGrossWith(mean, sd)
	}
	return nil, fmt.Errorf("unknown family %q; use normal, t, skew-normal, lognormal or empirical", family)
}

// OverlappingSums returns the sum of each run of the given number of days.
func OverlappingSums(daily []float64, days int) []float64 {
	if days == 1 {
		return daily
	}
	sums := make([]float64, max(len(daily)-days+1, 0))
	for i := range sums {
		for _, x := range daily[i : i+days] {
			sums[i] += x
		}
	}
	return sums
}

// likeliestDF searches ln(df − 2): on a coarse grid, then by golden section.
func likeliestDF(losses []float64, mean, sd float64) float64 {
	squares := make([]float64, len(losses))
	for i, x := range losses {
		squares[i] = (x - mean) * (x - mean) / (sd * sd)
	}
	likelihood := func(u float64) float64 { return tLogLikelihood(squares, 2+math.Exp(u)) }

	const cells, golden = 8, math.Phi - 1
	first, last := math.Log(minDF-2), math.Log(maxDF-2)
	step := (last - first) / cells
	best, highest := first, math.Inf(-1)
	for i := range cells + 1 {
		u := first + float64(i)*step
		if value := likelihood(u); value > highest {
			best, highest = u, value
		}
	}
	low, high := max(best-step, first), min(best+step, last)
	left, right := high-golden*(high-low), low+golden*(high-low)
	atLeft, atRight := likelihood(left), likelihood(right)
	for high-low > 1e-7 {
		if atLeft > atRight {
			high, right, atRight = right, left, atLeft
			left = high - golden*(high-low)
			atLeft = likelihood(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + golden*(high-low)
			atRight = likelihood(right)
		}
	}
	return 2 + math.Exp((low+high)/2)
}

// tLogLikelihood is that of squared standardised losses under a t of unit
// variance, up to a constant. Terms are multiplied to spare logarithms.
func tLogLikelihood(squares []float64, df float64) float64 {
	logs, product, shrink := 0.0, 1.0, 1/(df-2)
	for _, square := range squares {
		if product *= 1 + square*shrink; product > 1e200 {
			logs, product = logs+math.Log(product), 1
		}
	}
	upper, _ := math.Lgamma((df + 1) / 2)
	lower, _ := math.Lgamma(df / 2)
	return float64(len(squares))*(upper-lower+math.Log(shrink)/2) - (df+1)/2*(logs+math.Log(product))
}

func skewness(losses []float64, mean float64) float64 {
	var second, third float64
	for _, x := range losses {
		second += (x - mean) * (x - mean)
		third += (x - mean) * (x - mean) * (x - mean)
	}
	return math.Sqrt(float64(len(losses))) * third / math.Pow(second, 1.5)
}

// skewNormalWith is Azzalini's method of moments.
func skewNormalWith(mean, sd, skewness float64) SkewNormal {
	ratio := math.Cbrt(2 * min(max(skewness, -maxSkewness), maxSkewness) / (4 - math.Pi))
	stretch := math.Hypot(1, ratio)
	delta := ratio / stretch / meanAbsNormal
	return SkewNormal{Location: mean - sd*ratio, Scale: sd * stretch, Shape: delta / math.Sqrt(1-delta*delta)}
}

func logNormalGrossWith(mean, sd float64) (Distribution, error) {
	gross := 1 - mean
	if gross <= 0 {
		return nil, fmt.Errorf("a mean loss of %.4g leaves no positive gross return for a lognormal; use dist=normal", mean)
	}
	variance := math.Log1p(sd * sd / (gross * gross))
	return Affine{X: LogNormal{Mu: math.Log(gross) - variance/2, Sigma: math.Sqrt(variance)}, Shift: 1, Scale: -1}, nil
}
