package ingest

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// role is what a column means: the plain forms of the headings that say so, the surest first.
type role []string

func headings(words string) role { return strings.Fields(words) }

// The table of column names. To read a new layout, add its headings here.
var (
	dateRole = headings(`date tradedate tradingdate traddt date1 dates datetime pricedate navdate observationdate historicaldate
		dtyyyymmdd chtimestamp mtimestamp timestamp time opentime day asof asofdate datum fecha data datahora tarih дата 日期 日付`)
	clockRole  = headings(`time`)
	symbolRole = headings(`symbol ticker tckrsymb tradingsymbol chsymbol symbols tickers tickersymbol stocksymbol nsesymbol sym tic tscode
		scrip stock instrument security asset stockcode scripcode sccode securitycode code ric indexname schemecode
		stockname securityname companyname company fund schemename name isin permno`)
	seriesRole   = headings(`series sctysrs chseries`)
	adjustedRole = headings(`adjclose adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice
		adjclosingprice adjprice adjustedprice adjusted`)
	closeRole = headings(`close closeprice closingprice closelast clspric chclosingprice closing closingindexvalue pxlast
		schluss schlusskurs clôture cloture dernier cierre último ultimo chiusura fechamento slot slotkoers zamkniecie zamknięcie
		zuletzt kapanış 收盘 收盘价 終値 price nav netassetvalue settle settlementprice last lastprice ltp kurs prix precio`)
	openRole   = headings(`open openprice openingprice opnpric chopeningprice openindexvalue pxopen eröffnung erster ouverture apertura abertura otwarcie 开盘`)
	highRole   = headings(`high highprice hghpric chtradehighprice highindexvalue pxhigh hoch plushaut máximo massimo máxima najwyzszy 最高`)
	lowRole    = headings(`low lowprice lwpric chtradelowprice lowindexvalue pxlow tief plusbas mínimo minimo mínima najnizszy 最低`)
	volumeRole = headings(`volume tottrdqty ttltrdqnty ttltradgvol totaltradedquantity chtottradedqty noofshares noofshrs sharestraded
		pxvolume tickvol vol volumen wolumen 成交量`)
	// valueRole is the price only of a table that has no other candidate.
	valueRole = headings(`value rate level`)
	// notPriceRole marks columns that are numbers but not prices.
	notPriceRole = headings(`return returns ret logreturn dailyreturn pnl loss var change weight quantity dividend dividends split ratio
		prevclose previousclose vwap turnover`)
	// exchangeRole marks the exchanges' own files, which are never adjusted for splits.
	exchangeRole = headings(`sctysrs chseries wap sccode tottrdqty totaltradedquantity deliverablequantity deliverablevolume nooftrades`)

	portfolioRole = headings(`portfolio portfolioname portfolioid book account accountname accountnumber`)
	sideRole      = headings(`side longshort direction`)
	weightRole    = headings(`weight weights weighting weightage allocation wt portfolioweight targetweight weightpct weightpercent
		percent percentage pct ofportfolio ofaccount ofnetassets percentofaccount gewicht`)
	quantityRole = headings(`quantity qty shares units netqty netquantity quantityavailable noofshares numberofshares sharesheld position anzahl stück`)
	amountRole   = headings(`value marketvalue currentvalue curval mktval presentvalue positionvalue closingvalue exposure notional amount wert`)

	exDateRole   = slices.Concat(headings(`exdate exdividenddate effectivedate`), dateRole)
	splitRole    = headings(`split splits stocksplits splitratio splitfactor splitcoefficient`)
	bonusRole    = headings(`bonus bonusratio`)
	dividendRole = headings(`dividend dividends dividendamount divcash`)
	actionRole   = headings(`action type kind event`)
	sizeRole     = headings(`value ratio amount factor`)

	lossRole   = headings(`loss losses realizedloss realisedloss actualloss`)
	returnRole = headings(`return returns ret logreturn dailyreturn portfolioreturn realizedreturn realisedreturn actualreturn`)
	pnlRole    = headings(`pnl pl pandl profitloss profitandloss dailypnl actualpnl realizedpnl realisedpnl hypotheticalpnl`)
)

var (
	numbering = regexp.MustCompile(`^\d+[a-z]?\. `)                    // Alpha Vantage's "4. close"
	aside     = regexp.MustCompile(`(.)\s*(\([^()]*\)|\[[^\[\]]*\])$`) // "Close (INR)"
)

// plain reduces a heading to its letters and digits in lower case.
func plain(heading string) string {
	if strings.Contains(heading, ". ") {
		heading = numbering.ReplaceAllString(heading, "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// header is a row of headings.
type header struct {
	table.Row
	plain, bare []string // each heading's plain form, and that without a remark in brackets
}

func headerOf(row table.Row) header {
	h := header{row, make([]string, len(row.Cells)), make([]string, len(row.Cells))}
	for i, cell := range row.Cells {
		h.plain[i] = plain(cell)
		h.bare[i] = h.plain[i]
		if strings.ContainsAny(cell, ")]") {
			h.bare[i] = plain(aside.ReplaceAllString(cell, "$1"))
		}
	}
	return h
}

// absent is the number of a column that a table does not have.
const absent = -1

// either returns the first column, unless it is absent.
func either(first, second int) int {
	if first == absent {
		return second
	}
	return first
}

// find returns the column that most surely has the role.
func (h header) find(r role) int {
	for _, name := range r {
		if column := slices.Index(h.plain, name); column != absent {
			return column
		}
		if column := slices.Index(h.bare, name); column != absent {
			return column
		}
	}
	return absent
}

func (h header) has(r role) bool { return h.find(r) != absent }

// twin returns another column with the same heading as the given one.
func (h header) twin(column int) int {
	for i := range h.Cells {
		if column != absent && i != column && h.plain[i] == h.plain[column] {
			return i
		}
	}
	return absent
}

// String lists the headings for a message.
func (h header) String() string {
	return listOf(slices.DeleteFunc(slices.Clone(h.Cells), func(cell string) bool { return cell == "" }))
}
