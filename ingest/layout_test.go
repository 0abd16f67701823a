package ingest_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailrisk/tailrisk/ingest"
)

const (
	acme = "ACME 2024-01-12=1234.5 2024-01-15=1240"
	both = acme + "|BOLT 2024-01-12=7 2024-01-15=8"
)

func TestLayoutsOfOneSymbol(t *testing.T) {
	for name, content := range map[string]string{
		"adjusted first":     "Date,Close,Adj Close|2024-01-12,1300,1234.5|2024-01-15,1310,1240",
		"adjusted empty":     "Date,Close,Adj Close|2024-01-12,1234.5,|2024-01-15,1240,",
		"newest first":       " DATE , close \r|2024-01-15, 1240\r|2024-01-12, 1234.5\r|",
		"decimal commas":     "Datum;Schlusskurs|12.01.2024;1.234,50 €|15.01.2024;1.240,00 €",
		"tabs":               "Date\tClose (INR)|12 Jan 24\t₹1,234.50|15 Jan 24\tRs. 1,240.00",
		"spaces":             "Date   Close|2024-01-12   1234.5|2024-01-15   1240",
		"dollars":            `Date,Close/Last|01/15/2024,"$1,240.00"|01/12/2024,"$1,234.50"`,
		"title and footer":   "Prices of Acme, Inc.|Exported,2024-02-01||Date,Close||2024-01-12,1234.5|,|2024-01-15,1240|Total,2474.5|Source: a vendor",
		"repeated header":    "Date,Close|2024-01-12,1234.5|Date,Close|2024-01-15,1240",
		"units row":          "Date,Open,Close|,INR,INR|2024-01-12,1,1234.5|2024-01-15,1,1240",
		"dashes row":         "Date,Open,Close|,-,-|2024-01-12,1,1234.5|2024-01-15,1,1240",
		"previous and last":  "Date,Prev. Close,LTP,CLOSE|12-JAN-2024,1,2,1234.5|15-JAN-2024,1,2,1240",
		"numbered":           "timestamp,4. close,5. adjusted close|2024-01-12,9,1234.5|2024-01-15,9,1240",
		"angle brackets":     "<TICKER>,<DATE>,<TIME>,<CLOSE>|ACME,20240112,000000,1234.5|ACME,20240115,000000,1240",
		"excel serials":      "Date,Close|45303,1234.5|45306,1240",
		"unix":               "time,close|1705069800,1234.5|1705329000,1240",
		"eastern midnight":   "Date,Close|2024-01-12 00:00:00+05:30,1234.5|2024-01-15T00:00:00+0530,1240",
		"row numbers":        ",Date,Close|0,2024-01-12,1234.5|1,2024-01-15,1240",
		"unnamed dates":      ",Close|2024-01-12,1234.5|2024-01-15,1240",
		"R row names":        `"ACME.Open","ACME.Close","ACME.Adjusted"|"2024-01-12",1,2,1234.5|"2024-01-15",1,2,1240`,
		"value":              "DATE,VALUE|2024-01-12,1234.5|2024-01-15,1240",
		"no header":          "2024-01-12,1234.5|2024-01-15,1240",
		"no header, bars":    "2024.01.12,00:00,1230,1250,1220,1234.5,9|2024.01.15,00:00,1235,1241,1231,1240,9",
		"two header rows":    "Date,Close,Open|,ACME,ACME|2024-01-12,1234.5,1|2024-01-15,1240,1",
		"series":             "Date,Series,Close|2024-01-12,BL,9|2024-01-12,EQ,1234.5|2024-01-15,BE,1240|2024-01-15,N1,9",
		"JSON records":       `[{"date":"2024-01-12T00:00:00.000Z","adjClose":1234.5},{"date":"2024-01-15T00:00:00.000Z","adjClose":1240}]`,
		"JSON lines":         `{"date":"2024-01-12","close":1234.5}|{"date":"2024-01-15","close":1240}`,
		"JSON by date":       `{"Meta":{"a":"b"},"Series":{"2024-01-15":{"4. close":"1240"},"2024-01-12":{"4. close":"1234.5"}}}`,
		"JSON by column":     `{"Close":{"1705017600000":1234.5,"1705276800000":1240}}`,
		"JSON candles":       `{"data":{"candles":[["2024-01-12T00:00:00+0530",1230,1250,1220,1234.5,9],["2024-01-15T00:00:00+0530",1235,1241,1231,1240,9]]}}`,
		"Yahoo chart, local": `{"chart":{"result":[{"meta":{"symbol":"ACME","exchangeTimezoneName":"Australia/Sydney"},"timestamp":[1705014000,1705273200],"indicators":{"quote":[{"close":[1234.5,1240]}]}}]}}`,
	} {
		t.Run(name, func(t *testing.T) {
			got, findings, err := read(t, files{"ACME.csv": content}.folder(t), ingest.Options{})
			want(t, content, acme, got+kinds(findings), err)
		})
	}
}

func TestLayoutsOfSeveralSymbols(t *testing.T) {
	for name, content := range map[string]string{
		"wide":           "Date,BOLT,ACME|2024-01-12,7,1234.5|2024-01-15,8,1240",
		"wide, title":    "From,2024-01-12|To,2024-01-15|Date,BOLT,ACME|2024-01-12,7,1234.5|2024-01-15,8,1240",
		"wide, pandas":   "Ticker,BOLT,ACME|Date,,|2024-01-12,7,1234.5|2024-01-15,8,1240",
		"wide, serials":  "Date,BOLT,ACME|45303,7,1234.5|45306,8,1240",
		"wide, weekday":  "Date,Weekday,BOLT,ACME|2024-01-12,Fri,7,1234.5|2024-01-15,Mon,8,1240",
		"long":           "Date,Close,Stock|2024-01-12,7,BOLT|2024-01-12,1234.5,ACME|2024-01-15,8,bolt|2024-01-15,1240,ACME",
		"field on top":   "Price,Close,Close,Open,Open|Ticker,ACME,BOLT,ACME,BOLT|Date,,,,|2024-01-12,1234.5,7,1,1|2024-01-15,1240,8,1,1",
		"ticker on top":  "Ticker,ACME,ACME,BOLT,BOLT|Price,Open,Close,Open,Close|Date,,,,|2024-01-12,1,1234.5,1,7|2024-01-15,1,1240,1,8",
		"merged fields":  "Price,Close,,Open,|Ticker,ACME,BOLT,ACME,BOLT|2024-01-12,1234.5,7,1,1|2024-01-15,1240,8,1,1",
		"merged tickers": ",ACME,,BOLT,|Date,Open,Close,Open,Close|2024-01-12,1,1234.5,1,7|2024-01-15,1,1240,1,8",
		"joined":         "Date,Close_ACME,Close_BOLT,Volume_ACME|2024-01-12,1234.5,7,1|2024-01-15,1240,8,1",
		"tuples":         `Date,"('Close', 'ACME')","('Close', 'BOLT')"|2024-01-12,1234.5,7|2024-01-15,1240,8`,
	} {
		t.Run(name, func(t *testing.T) {
			got, findings, err := read(t, file(t, content), ingest.Options{})
			want(t, content, both, got+kinds(findings), err)
		})
	}
}

func TestTickersThatAreAlsoHeadings(t *testing.T) {
	header, row := "Date,LOW,OPEN,NAV", "2024-01-12,1,2,3"
	for i := range 20 {
		header, row = fmt.Sprintf("%s,S%d", header, i), row+",4"
	}
	got, _, err := read(t, file(t, header+"|"+row), ingest.Options{Symbols: []string{"LOW", "NAV"}})
	want(t, header, "LOW 2024-01-12=1|NAV 2024-01-12=3", got, err)
}

func TestBarsKeepWhatIsPresent(t *testing.T) {
	path := file(t, `Date,Price,Open,High,Low,Vol.|01/15/2024,10.5,10,11,9.5,2.5M|01/16/2024,10.6,-,11,9.5,`)
	quotes, err := ingest.Read(t.Context(), []string{path}, checked(t, ingest.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	defer quotes.Release()
	s := quotes.Series[0]
	want(t, path, "Price {2024-01-15 10 11 9.5 10.5 2.5e+06 10.5} {2024-01-16 NaN 11 9.5 10.6 NaN 10.6}",
		fmt.Sprint(s.PriceColumn, " ", s.Bars.At(0), s.Bars.At(1)), nil)
}

func TestFlagsPickColumnsAndOrder(t *testing.T) {
	for content, o := range map[string]ingest.Options{
		"Booked,Traded,High,Low,Mid|2024-02-01,2024-01-12,2,1,1234.5|2024-02-02,2024-01-15,2,1,1240": {DateColumn: "traded", PriceColumn: "MID"},
		"Date,Close,Adj Close|2024-01-12,1234.5,1|2024-01-15,1240,1":                                 {PriceColumn: "Close"},
		"2024-01-12,5,1234.5|2024-01-15,5,1240":                                                      {PriceColumn: "3"},
		"Date,Close|01/12/2024,1234.5|2024-01-15,1240":                                               {DateOrder: ingest.MonthFirst},
		"Date,Close|12/01/2024,1234.5|2024-01-15,1240":                                               {DateOrder: ingest.DayFirst},
	} {
		got, _, err := read(t, files{"ACME.csv": content}.folder(t), o)
		want(t, content, acme, got, err)
	}
}

func TestRefusals(t *testing.T) {
	for content, message := range map[string]string{
		"":                                                "in.csv|empty",
		"Date,Close":                                      "no rows",
		"Date,Close|01/02/2024,1|01/03/2024,1":            "01/02/2024|--date-order",
		"Date,Close|13/01/2024,1|01/14/2024,1":            "13/01/2024|01/14/2024",
		"Date,High,Low,Mid|2024-01-12,3,1,2":              "Date, High, Low, Mid|--price-column",
		"Date,Return|2024-01-12,0.01":                     "--price-column",
		"Date,Who,Mid|2024-01-12,A,1|2024-01-12,B,2":      "--price-column",
		"Date,Close,Close|2024-01-12,1,2":                 "columns 2 and 3|--price-column",
		"Date,Close,Date,Close|2024-01-12,1,2024-01-15,2": "columns 1 and 3",
		"2024-01-12,5,6,7":                                "no header|--price-column",
		"Foo,Close|x,1":                                   "Foo, Close|--date-column",
		"From,To,Close|2024-01-12,2024-01-13,1":           "--date-column",
		"Date,Close|soon,1":                               `"soon" on line 2`,
		"Date;Close|2024-01-12;1.234":                     "1.234|thousands",
		"Date,Close|2024-01-12,1|2024-01-12,2":            "line 2|line 3|two prices",
		`Date,Close|2024-01-12,"1|2024-01-15,2`:           "line 2|quote",
		"Date,Close|2024-01-12 09:15,1|2024-01-12 09:20,1|2024-01-12 09:25,1":   "intraday",
		"Date,Time,Close|20240112,091500,1|20240112,092000,2|20240112,092500,3": "intraday",
		"time,close|1705069800,1|1705073400,2|1705077000,3":                     "intraday",
		weekdays("0.01 -0.02 -0.01 0.03 -0.01 -0.02"):                           "line 3|positive",
		"<!DOCTYPE html><html>": "web page",
		`{"chart":{"error":{"code":"Not Found","description":"no such symbol"}}}`: "no such symbol",
		`{"chart":{"result":[{"meta":{"dataGranularity":"5m"}}]}}`:                "intraday",
		`{"Note":"too many calls"}`:                                               "too many calls",
		`[{"date":"2024-01-12","clo`:                                              "cut short",
	} {
		t.Run(content, func(t *testing.T) {
			_, _, err := read(t, file(t, content), ingest.Options{})
			wantError(t, err, message)
		})
	}
}

func TestBadRowsAreFindings(t *testing.T) {
	for row, finding := range map[string]string{
		"2024-01-13,0,5":      "bad_price! ACME 2024-01-13",
		"2024-01-13,-3,5":     "bad_price! ACME 2024-01-13",
		"2024-01-13,inf,5":    "bad_price! ACME 2024-01-13",
		"2024-01-13,#REF!,5":  "bad_price! ACME 2024-01-13",
		"2024-01-13,NaN,5":    "missing_price! ACME 2024-01-13",
		"2024-01-13,1,238,5":  "bad_row! ACME 2024-01-13",
		"2024-01-16,12":       "bad_row! ACME 2024-01-16",
		"2024-02-30,1238,5":   "bad_row!",
		"2024-01-12,1234.5,5": "repeated_date ACME 2024-01-12",
	} {
		content := "Date,Close,Volume|2024-01-12,1234.5,5|2024-01-15,1240,5|" + row
		got, findings, err := read(t, files{"ACME.csv": content}.folder(t), ingest.Options{})
		want(t, row, acme+" "+finding, got+" "+kinds(findings), err)
	}
}

func TestFilesOfOneSymbolMerge(t *testing.T) {
	for _, names := range [][2]string{
		{"ACME_2023.csv", "ACME_2024.csv"},
		{"2023/ACME.csv", "2024/acme.CSV"},
		{"ACME (1).csv", "ACME.txt"},
		{"HistoricalData_ACME.csv", "Quote-Equity-ACME-EQ-01-01-2024-to-01-02-2024.csv"},
		{"ACME_2023-01-01_2024-01-12.csv", "ACME Historical Data.csv"},
	} {
		folder := files{names[0]: "Date,Close|2024-01-12,1234.5", names[1]: "Date,Close|2024-01-15,1240", ".hidden.csv": "?", "notes.md": "?"}.folder(t)
		got, _, err := read(t, folder, ingest.Options{})
		want(t, names, acme, got, err)
	}
}

func TestPaths(t *testing.T) {
	folder := files{"ACME.csv": weekdays("1 1.1"), "BOLT.csv": weekdays("2 2.1"), "book.csv": "symbol,weight|ACME,1",
		"results/day/manifest.json": "{}", "results/day/risk.parquet": "?", "empty/notes.md": "?"}.folder(t)
	market, err := ingest.Load(t.Context(), []string{folder, filepath.Join(folder, "A*.csv")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer market.Prices.Release()
	want(t, folder, "[ACME BOLT] 3 skipped!", fmt.Sprint(market.Prices.Symbols(), len(market.Inputs), " ", kinds(market.Findings)), nil)
	// From sha256sum.
	want(t, market.Inputs[0].Path, "5f1c308540252cc326ad513f34432f4af7dc02f44c0ef9f07d66767bb067ed1b", market.Inputs[0].SHA256, nil)
	for path, message := range map[string]string{"nowhere": "does not exist", "empty": "has no CSV", "*.xlsx": "has no CSV", "book.csv": "--date-column"} {
		_, _, err := read(t, filepath.Join(folder, path), ingest.Options{})
		wantError(t, err, path+"|"+message)
	}
}

func TestSymbolsResolve(t *testing.T) {
	f := files{"RELIANCE.NS.csv": weekdays("1 1.1"), "TWIN.NS.csv": weekdays("2 2.1"), "TWIN.BO.csv": weekdays("2 2.1"),
		"BOLT_Data.csv": weekdays("3 3.1"), "UNHELD.csv": "Date,Close|2024-01-01,1|2024-01-01,2"}
	market, err := load(t, f, ingest.Options{Symbols: []string{"reliance", "TWIN.BO", "BOLT_Data", "RELIANCE.NS"}})
	if err != nil {
		t.Fatal(err)
	}
	want(t, f, "[BOLT RELIANCE.NS TWIN.BO] map[BOLT_Data:BOLT RELIANCE.NS:RELIANCE.NS TWIN.BO:TWIN.BO reliance:RELIANCE.NS]",
		fmt.Sprint(market.Prices.Symbols(), market.Resolved), nil)
	for symbol, message := range map[string]string{
		"TWIN": "TWIN.BO or TWIN.NS", "RELAINCE": "did you mean RELIANCE.NS?", "BOLT.NS": "did you mean BOLT?", "ZZZ": "BOLT, RELIANCE.NS",
	} {
		_, err := load(t, f, ingest.Options{Symbols: []string{symbol}})
		wantError(t, err, message)
	}
}

func TestOptionsAreChecked(t *testing.T) {
	for flag, o := range map[string]ingest.Options{
		"--missing": {Missing: "x"}, "--splits": {Splits: "x"}, "--date-order": {DateOrder: "x"},
		"--price-column": {PriceColumn: "x"}, "--date-column": {DateColumn: "x"},
	} {
		_, err := load(t, files{"A.csv": weekdays("1 1")}, o)
		wantError(t, err, flag)
	}
}

func FuzzFiles(f *testing.F) {
	for _, seed := range []string{
		weekdays("1 2 _ 0 NaN 4"), "Price,Close,Close|Ticker,A,B|Date,,|2024-01-12,1,2", "Datum;Kurs|13.01.24;1.234,5",
		"2024.01.12,00:00,2,3,1,2,9", `[{"date":1705069800,"close":1}]`, "symbol,weight|A,60%|B,(40%)", "date,pnl,var,es|45303,1,2,3",
		"symbol,date,split|in,2024-01-02,2:1", "Date,A.Close,Open_B|20240112,1,2",
		"A,,B|Date,Close,Date,Close|2024-01-12,1,2024-01-12,2", ",A US Equity|Dates,PX_LAST|2024-01-12,1", `{"columns":["A"],"index":[45303],"data":[[1]]}`,
		`{"date":["2024-01-12"],"close":[1]}`, "Symbol,Position,Qty,Mult,Currency,Date|A,Short,1,1,USD,45303|Cash,,,|Symbol,Qty,Trade Date",
	} {
		f.Add(strings.ReplaceAll(seed, "|", "\n"))
	}
	folder := f.TempDir()
	prices := file(f, weekdays("4 2 2"))
	f.Fuzz(func(t *testing.T, content string) {
		path := write(t, filepath.Join(folder, "in.csv"), []byte(content))
		for path, o := range map[string]ingest.Options{path: {Splits: ingest.AdjustSplits}, prices: {Actions: path}} {
			if market, err := ingest.Load(t.Context(), []string{path}, checked(t, o)); err == nil {
				market.Prices.Release()
			}
		}
		if h, err := ingest.ReadHoldings(t.Context(), path, ingest.Options{}); err == nil && len(h.Rows) == 0 {
			t.Errorf("%q gave no holdings and no error", content)
		}
		if f, err := ingest.ReadForecasts(t.Context(), path, ingest.Options{}); err == nil && len(f.Models[0].VaR) != len(f.Outcomes) {
			t.Errorf("%q gave %d forecasts for %d outcomes", content, len(f.Models[0].VaR), len(f.Outcomes))
		}
	})
}
