//go:build integration

package backtest

import "testing"

func TestSizeOnManyTrials(t *testing.T) {
	checkSize(t, 250, 2000)
	checkSize(t, 5000, 2000)
}
