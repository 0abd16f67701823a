package ingest

import (
	"cmp"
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
	dateRole = headings(`date tradedate tradingdate traddt date1 dates datetime pricedate navdate refdate observationdate historicaldate
		dtyyyymmdd chtimestamp mtimestamp timestamp time opentime day asof asofdate datum fecha data datahora tarih дата 日期 日付`)
	clockRole  = headings(`time`)
	symbolRole = headings(`symbol ticker tckrsymb tradingsymbol chsymbol symbols tickers tickersymbol stocksymbol nsesymbol sym tic tscode
		scrip stock instrument financialinstrument security asset stockcode scripcode sccode securitycode code ric indexname schemecode
		stockname securityname companyname company fund schemename name isin permno variable`)
	seriesRole   = headings(`series sctysrs chseries`)
	adjustedRole = headings(`adjclose adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice
		adjclosingprice adjprice adjustedprice priceadjusted adjusted
		adjcloseadjustedclosepriceadjustedforsplitsanddividendandorcapitalgaindistributions`)
	closeRole = headings(`close closeprice closingprice closelast clspric chclosingprice closing closingindexvalue pxlast priceclose
		schluss schlusskurs clôture cloture dernier cierre último ultimo chiusura fechamento slot slotkoers zamkniecie zamknięcie
		zuletzt kapanış 收盘 收盘价 終値 price nav netassetvalue settle settlementprice last lastprice ltp kurs prix precio`)
	openRole   = headings(`open openprice openingprice opnpric chopeningprice openindexvalue pxopen priceopen eröffnung erster ouverture apertura abertura otwarcie 开盘`)
	highRole   = headings(`high highprice hghpric chtradehighprice highindexvalue pxhigh pricehigh hoch plushaut máximo massimo máxima najwyzszy 最高`)
	lowRole    = headings(`low lowprice lwpric chtradelowprice lowindexvalue pxlow pricelow tief plusbas mínimo minimo mínima najnizszy 最低`)
	volumeRole = headings(`volume tottrdqty ttltrdqnty ttltradgvol totaltradedquantity chtottradedqty noofshares noofshrs sharestraded
		pxvolume tickvol vol volumen wolumen 成交量`)
	// valueRole is the price only of a table that has no other candidate.
	valueRole = headings(`value rate level 0`)
	// notPriceRole marks columns that are numbers but not prices.
	notPriceRole = headings(`return returns ret logreturn dailyreturn pnl loss var change weight quantity dividend dividends split ratio
		prevclose previousclose vwap turnover bid ask mid`)
	// calendarRole marks numbers that are parts of the date.
	calendarRole = headings(`year quarter month week day weekday dayofweek`)
	// exchangeRole marks the exchanges' own files, which are never adjusted for splits.
	exchangeRole = headings(`sctysrs chseries wap sccode tottrdqty totaltradedquantity deliverablequantity deliverablevolume nooftrades`)
	venueRole    = headings(`src`)

	portfolioRole = headings(`portfolio portfolioname portfolioid book account accountnumber accountid clientaccountid accountname`)
	sideRole      = headings(`side longshort ls direction`)
	tradeRole     = headings(`buysell tradetype transactiontype action`)
	// maybeSideRole marks the columns that give the side only if that is all they hold.
	maybeSideRole = headings(`position type positiontype`)
	weightRole    = headings(`weight weights weighting weightage allocation wt portfolioweight targetweight weightpct weightpercent
		percent percentage pct ofportfolio ofaccount ofnetassets percentofaccount gewicht`)
	quantityRole = headings(`quantity qty shares units netqty netquantity quantityavailable noofshares numberofshares sharesheld position anzahl stück`)
	amountRole   = headings(`value marketvalue currentvalue curval mktval presentvalue positionvalue closingvalue totalvalue exposure notional amount wert`)
	// heldApartRole marks shares that are owned, but that the broker leaves out of the quantity.
	heldApartRole  = headings(`quantitypledgedmargin quantitypledgedloan t1quantity collateralquantity`)
	disputedRole   = headings(`quantitydiscrepant`)
	snapshotRole   = headings(`date asof asofdate reportdate datetime`)
	detailRole     = headings(`datadiscriminator levelofdetail`)
	assetClassRole = headings(`assetclass`)
	currencyRole   = headings(`currency ccy currencyprimary`)
	multiplierRole = headings(`multiplier mult`)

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
	numbering    = regexp.MustCompile(`^\d+[a-z]?\. `)                    // Alpha Vantage's "4. close"
	aside        = regexp.MustCompile(`(.)\s*(\([^()]*\)|\[[^\[\]]*\])$`) // "Close (INR)"
	repeatNumber = regexp.MustCompile(`^(.*\pL)\.\d{1,3}$`)               // what pandas and R add to a heading that comes again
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

// initials are how several APIs head a bar. In capitals, each is a ticker.
var initials = map[string]string{"t": "timestamp", "o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}

// headColumns is how far along a row a heading that comes again is first looked for.
const headColumns = 100

func headerOf(row table.Row) header {
	h := header{row, make([]string, len(row.Cells)), make([]string, len(row.Cells))}
	abbreviated := !slices.ContainsFunc([]string{"o", "h", "l", "c"}, func(letter string) bool { return !slices.Contains(row.Cells, letter) })
	for i, cell := range row.Cells {
		if match := repeatNumber.FindStringSubmatch(cell); match != nil && slices.Contains(row.Cells[:min(i, headColumns)], match[1]) {
			cell = match[1]
		}
		if h.plain[i] = plain(cell); abbreviated {
			h.plain[i] = cmp.Or(initials[cell], h.plain[i])
		}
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

// rival returns another column with as good a claim to a role as the one that find returns:
// its twin, or one that differs only by the remark in brackets.
func (h header) rival(r role) int {
	column := h.find(r)
	if column == absent || slices.Contains(r, h.plain[column]) {
		return h.twin(column)
	}
	if next := slices.Index(h.bare[column+1:], h.bare[column]); next != absent {
		return column + 1 + next
	}
	return absent
}

// String lists the headings for a message.
func (h header) String() string {
	return listOf(slices.DeleteFunc(slices.Clone(h.Cells), func(cell string) bool { return cell == "" }))
}
