package backtest

import (
	"math"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// The dynamic quantile test (Engle and Manganelli 2004) regresses each day's hit
// on a constant, that many earlier hits and the VaR, from the day after the lags.
const (
	lags       = 4
	regressors = lags + 2
)

// lagProducts[j][k] counts the regression's days with hits both j and k days
// before, for j ≤ k. Exceptions are rare, so this is far cheaper than the matrix.
type lagProducts [lags + 1][lags + 1]float64

func lagProductsOf(h hits) (products lagProducts) {
	for i, day := range h.days {
		for earlier := i; earlier >= 0 && day-h.days[earlier] <= lags; earlier-- {
			gap := day - h.days[earlier]
			for j := 0; j+gap <= lags; j++ {
				if day+j > lags && day+j <= h.total {
					products[j][j+gap]++
				}
			}
		}
	}
	return products
}

// standardisedVaR is indexed by day, has mean 0 and variance 1 over the
// regression's days, and is zero outside them or if the VaR never changes.
type standardisedVaR struct {
	byDay   []float64
	squares float64
}

func standardise(forecasts []float64) standardisedVaR {
	v, used := standardisedVaR{byDay: make([]float64, len(forecasts)+lags+1)}, forecasts[lags:]
	if mean, sd := loss.MeanStdDev(used); sd > 1e-9*math.Abs(mean) {
		for i, x := range used {
			v.byDay[lags+1+i] = (x - mean) / sd
		}
		v.squares = float64(len(used) - 1)
	}
	return v
}

// dynamicQuantile returns the explained sum of squares of hit − p over p(1 − p),
// and the number of regressors left once collinear ones are dropped.
func dynamicQuantile(h hits, products *lagProducts, v standardisedVaR) (statistic float64, rank int) {
	var withVaR [lags + 1]float64
	for _, day := range h.days {
		for j, x := range (*[lags + 1]float64)(v.byDay[day:]) {
			withVaR[j] += x
		}
	}
	// The upper triangle of XᵀX, with Xᵀ(hit − p) as one more column.
	const constant, forecast, response = 0, lags + 1, regressors
	var gram [regressors][regressors + 1]float64
	days := float64(h.total - lags)
	gram[constant][constant], gram[constant][response] = days, products[0][0]-h.p*days
	gram[forecast][forecast], gram[forecast][response] = v.squares, withVaR[0]
	for j := 1; j <= lags; j++ {
		copy(gram[j][j:], products[j][j:])
		gram[constant][j], gram[j][forecast], gram[j][response] = products[j][j], withVaR[j], products[0][j]-h.p*products[j][j]
	}
	for j := range regressors {
		pivot := gram[j][j]
		if pivot <= 1e-11*days {
			continue
		}
		rank++
		statistic += gram[j][response] * gram[j][response] / pivot
		for i := j + 1; i < regressors; i++ {
			for k, factor := i, gram[j][i]/pivot; k <= response; k++ {
				gram[i][k] -= factor * gram[j][k]
			}
		}
	}
	return statistic / (h.p * (1 - h.p)), rank
}
