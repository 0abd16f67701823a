package pipeline

import (
	"testing"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

func TestParseLimit(t *testing.T) {
	for text, want := range map[string]limit{
		"var=2.5%":                    {measure: loss.VaR, bound: 0.025},
		"CVaR = 250_000":              {measure: loss.ES, bound: 250_000, money: true},
		"es@97.5%=5e-1 %":             {measure: loss.ES, level: 0.975, bound: 0.005},
		"var@fhs=.5":                  {measure: loss.VaR, method: "fhs", bound: 0.5, money: true},
		"a/b=c/var@0.99@mc:dist=t=1%": {portfolio: "a/b=c", measure: loss.VaR, level: 0.99, method: "mc:dist=t", bound: 0.01},
		"es/var@mc:samples=1000=1e6":  {portfolio: "es", measure: loss.VaR, method: "mc:samples=1000", bound: 1e6, money: true},
	} {
		want.text = text
		if got, err := parseLimit(text); err != nil || got != want {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "var", "var=", "var=-1", "var=1.2.3", "var=1e999", "var=2,5%", "var=NaN", "vol=2%", "var@0.05=2%", "var=2%,es=3%"} {
		if got, err := parseLimit(text); err == nil {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestALimitIsBreachedOnlyAboveItsBoundByItsOwnRows(t *testing.T) {
	row := results.Risk{Portfolio: "growth", Method: "fhs", Measure: "var", Level: 0.99, Value: results.Some(0.025), Amount: results.Some(2500.0)}
	for text, want := range map[string]bool{
		"var=2.4%": true, "var=2.5%": false, "var=2499": true, "var=2500": false, "growth/var@99@fhs=0": true,
		"es=0%": false, "var@95=0%": false, "var@mc=0%": false, "income/var=0%": false,
	} {
		l, err := parseLimit(text)
		if _, got := l.breach(row); err != nil || got != want {
			t.Errorf("%s is breached: %v, %v", text, got, err)
		}
	}
}
