package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFormats(t *testing.T) {
	money := units{money: true}
	for _, c := range [][2]string{
		{percent(0.023456), "2.35%"}, {percent(0), "0.00%"}, {percent(-0.5), "−50.00%"}, {percent(0.0000412), "0.0041%"}, {percent(0.000999), "0.10%"}, {percent(123.456789), "12,346%"},
		{number(1234567.8), "1,234,568"}, {number(-0.00123456), "−0.001235"}, {number(2.5e-9), "2.50e-09"}, {short(0.95), "0.95"}, {short(100), "100"},
		{money.amount(999.6), "1,000"}, {money.amount(12.345678), "12.35"}, {money.amount(0.0012), "0.0012"}, {units{}.amount(5), ""},
		{pValue(0.05), "0.050"}, {pValue(0.0502), "0.0502"}, {pValue(0.0001), "<0.001"},
		{share(1, 100_000), "<0.1%"}, {share(99_999, 100_000), ">99.9%"}, {share(0, 7), "0.0%"},
		{levelName(0.975), "97.5%"}, {levelName(1 - 0.999), "0.1%"}, {points(-0.00001), "0.00"}, {points(0.0018), "+0.18"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestSpreadShowsWhatSortingWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var s spread
		values, scale := make([]float64, 1+random.IntN(200)), math.Pow(10, 9*random.Float64()-6)
		for i := range values {
			values[i] = scale * (1 + random.NormFloat64())
			s.add(values[i])
		}
		slices.Sort(values)
		for i, got := range s.percentiles(0, 50, 100) {
			if want := values[[]int{0, (len(values) - 1) / 2, len(values) - 1}[i]]; percent(got) != percent(want) {
				t.Fatalf("of %v, got %v, want %v", values, percent(got), percent(want))
			}
		}
	}
}

func TestSpreadStaysSmall(t *testing.T) {
	var s spread
	for i := range 200_000 {
		s.add(0.01 + float64(i)*1e-7)
	}
	if len(s.counts) > 201 {
		t.Errorf("%d counts for the 201 hundredths from 1%% to 3%%", len(s.counts))
	}
}
