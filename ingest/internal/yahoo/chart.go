// Package yahoo decodes the answers of Yahoo Finance's chart API.
package yahoo

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/tailrisk/tailrisk/data"
)

// Chart is the daily bars of one symbol.
type Chart struct {
	Symbol   string
	Bars     []Bar
	Adjusted bool      // the bars have an adjusted close
	Session  time.Time // the end of the current or latest regular session, in the exchange's zone
}

// Bar is one day. A number is empty where Yahoo sent null.
type Bar struct {
	Date                                     data.Date
	Open, High, Low, Close, AdjClose, Volume json.Number
}

type answer struct {
	Chart struct {
		Result []result
		Error  *struct{ Code, Description string }
	}
}

type result struct {
	Meta struct {
		Symbol, ExchangeTimezoneName, DataGranularity string
		GMTOffset                                     int
		CurrentTradingPeriod                          struct{ Regular struct{ End int64 } }
	}
	Timestamp  []int64
	Indicators struct {
		Quote    []struct{ Open, High, Low, Close, Volume []json.Number }
		AdjClose []struct{ AdjClose []json.Number }
	}
}

// Decode reads an answer, and returns as an error any that Yahoo reports in it.
func Decode(body []byte) (*Chart, error) {
	var a answer
	if err := json.Unmarshal(body, &a); err != nil {
		return nil, fmt.Errorf("it is not a whole Yahoo chart (%w)", err)
	}
	if e := a.Chart.Error; e != nil {
		return nil, fmt.Errorf("Yahoo reports an error: %.200q", e.Code+": "+e.Description)
	}
	if len(a.Chart.Result) != 1 {
		return nil, errors.New("it holds no Yahoo chart")
	}
	return a.Chart.Result[0].chart()
}

func (r result) chart() (*Chart, error) {
	if interval := r.Meta.DataGranularity; interval != "1d" && interval != "" {
		return nil, fmt.Errorf("its bars are intraday, weekly or monthly (%.10q), not daily; download them with interval=1d", interval)
	}
	zone := r.zone()
	chart := &Chart{Symbol: r.Meta.Symbol, Session: time.Unix(r.Meta.CurrentTradingPeriod.Regular.End, 0).In(zone)}
	if len(r.Timestamp) == 0 {
		return chart, nil
	}
	if len(r.Indicators.Quote) == 0 || len(r.Indicators.Quote[0].Close) != len(r.Timestamp) {
		return nil, errors.New("the Yahoo chart does not have one close for each date")
	}
	quote := r.Indicators.Quote[0]
	var adjusted []json.Number
	if len(r.Indicators.AdjClose) > 0 {
		adjusted = r.Indicators.AdjClose[0].AdjClose
	}
	if chart.Adjusted = len(adjusted) > 0; chart.Adjusted && len(adjusted) != len(r.Timestamp) {
		return nil, errors.New("the Yahoo chart does not have one adjusted close for each date")
	}
	for i, seconds := range r.Timestamp {
		chart.add(Bar{dateOf(time.Unix(seconds, 0).In(zone)),
			at(quote.Open, i), at(quote.High, i), at(quote.Low, i), quote.Close[i], at(adjusted, i), at(quote.Volume, i)})
	}
	return chart, nil
}

// add keeps the later of two bars of one day: Yahoo may append the latest trade as a bar of its own.
func (c *Chart) add(bar Bar) {
	if last := len(c.Bars) - 1; last < 0 || c.Bars[last].Date != bar.Date {
		c.Bars = append(c.Bars, bar)
	} else if bar.Close != "" {
		c.Bars[last] = bar
	}
}

// zone prefers the zone's name, since the offset is only that of the day of the download.
func (r result) zone() *time.Location {
	if name := r.Meta.ExchangeTimezoneName; name != "" && name != "Local" {
		if zone, err := time.LoadLocation(name); err == nil {
			return zone
		}
	}
	return time.FixedZone("", r.Meta.GMTOffset)
}

// dateOf corrects the midnight stamps that Yahoo puts an hour or two early around a change of the clocks.
func dateOf(t time.Time) data.Date {
	if t.Hour() >= 22 && t.Minute() == 0 && t.Second() == 0 {
		return data.DateOf(t) + 1
	}
	return data.DateOf(t)
}

func at(numbers []json.Number, i int) json.Number {
	if i < len(numbers) {
		return numbers[i]
	}
	return ""
}

// Table reads an answer as a header and a row a day.
func Table(body []byte) ([][]string, error) {
	chart, err := Decode(body)
	if err != nil {
		return nil, err
	}
	rows := [][]string{{"symbol", "date", "open", "high", "low", "close", "adjclose", "volume"}}
	for _, b := range chart.Bars {
		rows = append(rows, []string{chart.Symbol, b.Date.String(),
			string(b.Open), string(b.High), string(b.Low), string(b.Close), string(b.AdjClose), string(b.Volume)})
	}
	return rows, nil
}
