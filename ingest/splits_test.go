package ingest_test

import (
	"cmp"
	"testing"

	"github.com/tailrisk/tailrisk/ingest"
)

// exchange is an unadjusted file that closes at 100, and then opens and closes as given.
func exchange(openAndClose string) string {
	return "Date,Series,Open,Close|2024-01-01,EQ,100,100|2024-01-02,EQ," + openAndClose
}

func TestSplitsAndActions(t *testing.T) {
	const adjusted, kept, applied = "split_adjusted! in 2024-01-02", "large_move! in 2024-01-02", "action_applied in 2024-01-02"
	for name, c := range map[string]struct {
		prices, actions       string
		splits                ingest.Splits
		before, after, report string
	}{
		"bonus":             {exchange("51,49"), "", "", "50", "49", adjusted},
		"opens high":        {exchange("53.7,55"), "", "", "50", "55", adjusted},
		"ten for one":       {exchange("10.2,10.4"), "", "", "10", "10.4", adjusted},
		"reverse":           {exchange("490,505"), "", "", "500", "505", adjusted},
		"keep":              {exchange("51,49"), "", ingest.KeepSplits, "100", "49", kept},
		"crash in the day":  {exchange("90,50"), "", ingest.AdjustSplits, "100", "50", kept},
		"demerger":          {exchange("62,74"), "", ingest.AdjustSplits, "100", "74", kept},
		"bad open":          {exchange("50,99"), "", "", "100", "99", ""},
		"unknown layout":    {weekdays("100 49"), "", "", "100", "49", kept},
		"adjust any layout": {weekdays("100 49"), "", ingest.AdjustSplits, "50", "49", adjusted},

		"known split":      {exchange("62,60"), "symbol,date,split|IN,2024-01-02,8:5", ingest.KeepSplits, "62.5", "60", applied},
		"known bonus":      {exchange("80,81"), "Symbol,Ex-Date,Bonus|in,02-Jan-2024,1:4", "", "80", "81", applied},
		"beats the guess":  {exchange("51,49"), "symbol,date,action,value|in,2024-01-02,split,2.1", "", "47.61904762", "49", applied},
		"a real crash":     {exchange("51,49"), "symbol,date,split|in,2024-01-02,1", "", "100", "49", kept + "|" + applied},
		"dividend":         {exchange("96,97"), "Date,Dividends,Stock Splits|2024-01-02,4,0", "", "96", "97", applied},
		"both":             {exchange("48,47"), "date,split,dividend|2024-01-02,2-for-1,3", "", "47", "47", applied},
		"already split":    {weekdays("100 101"), "date,split|2024-01-02,2", "", "100", "101", "action_ignored! in 2024-01-02"},
		"already adjusted": {"Date,Adj Close|2024-01-01,100|2024-01-02,99", "date,dividend|2024-01-02,4", "", "100", "99", "action_ignored! in 2024-01-02"},
		"outside":          {exchange("99,98"), "date,split|2023-05-01,2|2024-05-01,2|Total,4", "", "100", "98", ""},
		"unknown symbol":   {exchange("99,98"), "symbol,date,split|ni,2024-01-02,2", "", "100", "98", "action_ignored!"},
	} {
		t.Run(name, func(t *testing.T) {
			o := ingest.Options{Splits: c.splits}
			if c.actions != "" {
				o.Actions = file(t, c.actions)
			}
			got, findings, err := read(t, file(t, c.prices), o)
			want(t, c, "in 2024-01-01="+c.before+" 2024-01-02="+c.after+" "+c.report, got+" "+kinds(findings), err)
		})
	}
}

func TestNoSplitIsGuessedAcrossMissingMonths(t *testing.T) {
	content := "Date,Series,Close|2024-01-01,EQ,100|2024-07-01,EQ,50"
	got, _, err := read(t, file(t, content), ingest.Options{})
	want(t, content, "in 2024-01-01=100 2024-07-01=50", got, err)
}

func TestBadActions(t *testing.T) {
	for _, c := range []struct{ actions, prices, message string }{
		{"date,split|2024-01-02,2", "", "line 2|shows no 2-for-1 split"},
		{"date,split|2024-01-02,1:2", weekdays("100 50"), "new shares to old"},
		{"date,split|2024-01-02,two", "", "line 2|not a split"},
		{"date,split|2024-01-02,1:0", "", "not a split"},
		{"date,split|2024-01-02,", "", "no split"},
		{"date,dividend|2024-01-02,100", "", "not less than"},
		{"date,dividend|2024-01-02,-1", "", "not a dividend"},
		{"date,dividend|2024-01-02,1|2024-01-02,1", "", "line 3|twice"},
		{"date,action,value|2024-01-02,merger,1", "", "not an action"},
		{"date,split|2024-01-02,2", "Date,A,B|2024-01-02,1,2", "no symbol column"},
		{"symbol,date,split|,2024-01-02,2", "", "line 2|symbol is empty"},
		{"symbol,when|in,today", "", "symbol, when"},
	} {
		_, _, err := read(t, file(t, cmp.Or(c.prices, exchange("99,98"))), ingest.Options{Actions: file(t, c.actions)})
		wantError(t, err, c.message)
	}
}
