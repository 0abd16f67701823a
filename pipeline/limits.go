package pipeline

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// limit bounds the estimates that it matches. An empty field matches all.
type limit struct {
	text, portfolio, method string
	measure                 loss.Measure
	level                   loss.Level
	bound                   float64
	money                   bool
}

// A portfolio's name may hold any character and a method's label = and /, so the measure anchors the form.
var limitForm = regexp.MustCompile(`^\s*(?:(.+)/)?((?i:var|es|cvar|expectile|evar|rvar))(?:@([\d.]+%?))?(?:@(.+))?\s*=\s*(\d[\d.eE+_-]*|\.\d+)\s*(%?)\s*$`)

func (p *Plan) parseLimits() ([]limit, error) {
	limits := make([]limit, len(p.settings.Limits))
	for i, text := range p.settings.Limits {
		var err error
		if limits[i], err = parseLimit(text); err == nil {
			err = p.checkLimit(limits[i])
		}
		if err != nil {
			return nil, fmt.Errorf("--limit %q: %w", text, err)
		}
	}
	return limits, nil
}

func parseLimit(text string) (l limit, err error) {
	parts := limitForm.FindStringSubmatch(text)
	if parts == nil {
		return l, errors.New("write it as [PORTFOLIO/]MEASURE[@LEVEL][@METHOD]=BOUND, such as var=2.5% or growth/es@99@fhs=250000")
	}
	l = limit{text: strings.TrimSpace(text), portfolio: parts[1], method: strings.TrimSpace(parts[4]), money: parts[6] == ""}
	if l.bound, err = strconv.ParseFloat(strings.ReplaceAll(parts[5], "_", ""), 64); err != nil {
		return l, fmt.Errorf("%s is not a number", parts[5])
	}
	if !l.money {
		l.bound /= 100
	}
	if l.measure, err = loss.ParseMeasure(parts[2]); err == nil && parts[3] != "" {
		l.level, err = loss.ParseLevel(parts[3])
	}
	return l, err
}

// checkLimit refuses a limit that no estimate could breach.
func (p *Plan) checkLimit(l limit) error {
	methods := slices.DeleteFunc(slices.Clone(p.methods), func(m Method) bool { return l.method != "" && m.Label != l.method })
	switch {
	case l.portfolio != "" && !p.book.has(l.portfolio):
		return fmt.Errorf("there is no portfolio %q; the first is %q", l.portfolio, p.book.at(0).Name)
	case !slices.Contains(p.settings.Measures, l.measure):
		return fmt.Errorf("%s is not computed; add it to --measures", l.measure)
	case l.level != 0 && !slices.Contains(p.settings.Levels, l.level):
		return fmt.Errorf("%v is not computed; add it to --levels", l.level)
	case len(methods) == 0:
		return fmt.Errorf("%s is not computed; add it to --methods", l.method)
	case l.money && !p.book.priced:
		return errors.New("the bound is money, and the portfolio has no value; give --value, or write a percentage such as 2.5%")
	}
	return checkOffered(methods, []loss.Measure{l.measure})
}

func (l limit) breach(row results.Risk) (results.Breach, bool) {
	estimate := row.Value
	if l.money {
		estimate = row.Amount
	}
	matches := row.Measure == string(l.measure) && (l.portfolio == "" || l.portfolio == row.Portfolio) &&
		(l.method == "" || l.method == row.Method) && (l.level == 0 || float64(l.level) == row.Level)
	return results.Breach{
		AsOf: row.AsOf.Value, Portfolio: row.Portfolio, Method: row.Method, Measure: row.Measure, Level: row.Level,
		Value: row.Value.Value, Amount: row.Amount.Value, Limit: l.text,
	}, matches && estimate.Valid && estimate.Value > l.bound
}
