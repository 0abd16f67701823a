package ingest

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// key is the form in which symbols are compared.
func key(symbol string) string { return strings.ToUpper(strings.TrimSpace(symbol)) }

// unlisted strips the exchange from RELIANCE.NS, NSE:RELIANCE or RELIANCE IN Equity.
func unlisted(symbol string) string {
	if name, rest, ok := strings.Cut(symbol, " "); ok && len(rest) == len("IN Equity") && strings.EqualFold(rest[2:], " Equity") {
		return name
	}
	if _, name, ok := strings.Cut(symbol, ":"); ok {
		return name
	}
	if dot := strings.LastIndexByte(symbol, '.'); dot > 0 && len(symbol)-dot <= len(".XYZ") {
		return symbol[:dot]
	}
	return symbol
}

// heldSet is the keys of the held symbols. An empty one holds everything.
type heldSet map[string]bool

func heldSetOf(symbols []string) heldSet {
	held := heldSet{}
	for _, symbol := range symbols {
		held[key(symbol)] = true
	}
	return held
}

// wants reports whether a file's symbol may be what a holding means.
func (h heldSet) wants(symbol string) bool {
	symbol = key(symbol)
	return len(h) == 0 || h[symbol] || h[unlisted(symbol)]
}

// directory finds histories by the names that a holding may use.
type directory [3]map[string][]*history // by symbol, by symbol without exchange, by file name

func directoryOf(histories []*history) directory {
	d := directory{{}, {}, {}}
	for _, h := range histories {
		for i, name := range [...]string{key(h.symbol), unlisted(key(h.symbol)), key(h.alias)} {
			if name != "" {
				d[i][name] = append(d[i][name], h)
			}
		}
	}
	return d
}

// find returns the only history that a name can mean, or nil if it means none.
func (d directory) find(name string) (*history, error) {
	for _, index := range d {
		switch matches := index[key(name)]; len(matches) {
		case 0:
		case 1:
			return matches[0], nil
		default:
			return nil, fmt.Errorf("%s may be %s or %s; write the one that you mean", name, matches[0].symbol, matches[1].symbol)
		}
	}
	return nil, nil
}

func unknownSymbol(name string, known map[string]bool) error {
	choices := slices.Sorted(maps.Keys(known))
	if guess, ok := nearest(name, choices); ok {
		return fmt.Errorf("there are no prices for %q; did you mean %s?", name, guess)
	}
	return fmt.Errorf("there are no prices for %q; add its file to --prices, which has %s", name, listOf(choices))
}

// nearest returns the choice that the fewest edits away, if it is close enough to be meant.
func nearest(word string, choices []string) (best string, ok bool) {
	bare := unlisted(key(word))
	least := 2 + len(bare)/4
	for _, choice := range choices {
		if d := min(edits(key(word), key(choice)), edits(bare, unlisted(key(choice)))); d < least {
			best, least, ok = choice, d, true
		}
	}
	return best, ok
}

// edits counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func edits(a, b string) int {
	var before, last []int
	for i := 0; i <= len(a); i++ {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = last[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(before[j-2], last[j], row[j-1])
			default:
				row[j] = 1 + min(last[j-1], last[j], row[j-1])
			}
		}
		before, last = last, row
	}
	return last[len(b)]
}

// trimmings are what browsers and vendors add to a symbol to make a file's name.
var trimmings = []*regexp.Regexp{
	regexp.MustCompile(`^(.+?) ?\(\d+\)$`),
	regexp.MustCompile(`(?i)^Quote-Equity-(.+?)-(?:[A-Z]{2}-)?\d\d-\d\d-\d{4}`),
	regexp.MustCompile(`(?i)^(?:HistoricalData|daily_adjusted|daily|MacroTrends_Data_Download|Download Data - [A-Z]+_[A-Z]{2}_[A-Z]{4})_(.*\pL.*)$`),
	regexp.MustCompile(`^(.*?\pL.*?)[ _-]+(?:\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4}|(?:19|20)\d{6})(?:[ _-].*)?$`),
	regexp.MustCompile(`^(.*?\pL.*?|\d{6})(?:[ _-](?:19|20)\d\d(?:[ _-](?:\d\d){1,2})?)$`),
	regexp.MustCompile(`^[A-Z]+_(.+), 1D.*$`),
	regexp.MustCompile(`(?i)^(.+?)(?: Stock Price History| Historical Data|_daily_historical-data|_Data|_Daily|_History|_us_d)$`),
	regexp.MustCompile(`^([A-Z]{6})1440$`),
}

// symbolOfFile returns the symbol in the name of a file, so that TCS_2023 and TCS_2024 are one series.
func symbolOfFile(name string) string {
	for _, trimming := range trimmings {
		if match := trimming.FindStringSubmatch(name); match != nil {
			name = match[1]
		}
	}
	return name
}

var defaultSheet = regexp.MustCompile(`(?i)^((sheet|tabelle|feuil|hoja|foglio|planilha) ?\d*|data|prices|(19|20)\d\d)$`)
