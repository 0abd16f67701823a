package backtest

import "math"

// xLogY is x·ln y, with 0·ln 0 = 0.
func xLogY(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(y)
}

// bernoulli is the log-likelihood of some successes and failures at a rate.
func bernoulli(yes, no, rate float64) float64 { return xLogY(yes, rate) + xLogY(no, 1-rate) }

// bestBernoulli is that log-likelihood at the observed rate.
func bestBernoulli(yes, no float64) float64 { return bernoulli(yes, no, yes/max(yes+no, 1)) }

// kupiec is the likelihood ratio of the observed rate against p (Kupiec 1995).
func kupiec(exceptions, days int, p float64) float64 {
	yes, no := float64(exceptions), float64(days-exceptions)
	return max(2*(bestBernoulli(yes, no)-bernoulli(yes, no, p)), 0)
}

func binomialZ(exceptions, days int, p float64) float64 {
	return (float64(exceptions) - float64(days)*p) / math.Sqrt(float64(days)*p*(1-p))
}

// independence is the likelihood ratio of a first-order Markov chain against
// independent days, on the T − 1 pairs of days (Christoffersen 1998).
func (h hits) independence() float64 {
	var n01, n10, n11 float64
	for i, day := range h.days {
		switch {
		case i > 0 && h.days[i-1] == day-1:
			n11++
		case day > 1:
			n01++
		}
		if day < h.total {
			n10++
		}
	}
	n10 -= n11
	n00 := float64(h.total-1) - n01 - n10 - n11
	return max(2*(bestBernoulli(n01, n00)+bestBernoulli(n11, n10)-bestBernoulli(n01+n11, n00+n10)), 0)
}

// waitRatio is the likelihood ratio of a first exception after that many days.
func waitRatio(days int, p float64) float64 { return kupiec(1, days, p) }

// timeBetweenFailures sums that ratio over every wait (Haas 2001). ratios[n] is that of a wait of n days.
func (h hits) timeBetweenFailures(ratios []float64) float64 {
	sum, last := 0.0, 0
	for _, day := range h.days {
		sum, last = sum+ratios[day-last], day
	}
	return sum
}
