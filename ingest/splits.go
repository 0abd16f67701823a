package ingest

import (
	"fmt"
	"math"
	"slices"
)

const (
	// A price that is multiplied or divided by more than this in a day is doubted.
	largeMove = 1.3
	// A gap is taken for a split if the open is within openSlack of a simple ratio
	// and the close within closeSlack. A 3-for-2 split is too like a crash to guess.
	openSlack, closeSlack = 1.1, 1.3
	// Over more calendar days than this, a price may halve by itself.
	longestBreak = 10
)

var simpleRatios = []float64{2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100}

// factor is how many times the larger of two numbers is the smaller.
func factor(a, b float64) float64 { return max(a/b, b/a) }

// step is the change between two quotes, as the earlier price over the later.
type step struct {
	before, after quote
	open, close   float64
}

func stepOf(before, after quote) step {
	s := step{before: before, after: after, close: before.Price / after.Price}
	if s.open = s.close * after.Close / after.Open; math.IsNaN(s.open) {
		s.open = s.close
	}
	return s
}

// splitRatio returns the new shares for each old one, if the step looks like a split.
func (s step) splitRatio() (float64, bool) {
	size := factor(s.open, 1)
	ratio := slices.MinFunc(simpleRatios, func(a, b float64) int { return int(math.Copysign(1, factor(a, size)-factor(b, size))) })
	if s.open < 1 {
		ratio = 1 / ratio
	}
	return ratio, factor(s.open, ratio) <= openSlack && factor(s.close, ratio) <= closeSlack && s.after.Date-s.before.Date <= longestBreak
}

func splitName(ratio float64) string {
	if ratio < 1 {
		return fmt.Sprintf("1-for-%.4g reverse split", 1/ratio)
	}
	return fmt.Sprintf("%.4g-for-1 split", ratio)
}

// adjust sets each quote's scale from the known actions, which are sorted by
// date, and from the gaps that look like splits. It looks at no later quote.
func (h *history) adjust(actions []action, mode Splits, found *findings) error {
	scale := 1.0
	for i := range h.quotes {
		due := 0
		for due < len(actions) && actions[due].date <= h.quotes[i].Date {
			due++
		}
		if i > 0 {
			by, err := h.adjustStep(stepOf(h.quotes[i-1], h.quotes[i]), actions[:due], mode, found)
			if err != nil {
				return err
			}
			scale *= by
		}
		h.quotes[i].scale, actions = scale, actions[due:]
	}
	return nil
}

// adjustStep returns what to multiply the prices after a step by.
func (h *history) adjustStep(s step, actions []action, mode Splits, found *findings) (float64, error) {
	date := s.after.Date
	if len(actions) > 0 {
		by, err := h.applyActions(s, actions, found)
		if factor(s.close, by) > largeMove {
			found.warn(h.symbol, date, kindLargeMove, "the price moves %+.0f%% even with --actions; the move was kept", 100*(by/s.close-1))
		}
		return by, err
	}
	if factor(s.close, 1) <= largeMove {
		return 1, nil
	}
	move := fmt.Sprintf("the price moves %+.0f%%, from %.6g to %.6g", 100*(1/s.close-1), s.before.Price, s.after.Price)
	ratio, split := s.splitRatio()
	switch known := s.before.source.unadjusted && s.after.source.unadjusted; {
	case !split:
		found.warn(h.symbol, date, kindLargeMove, "%s; the move was kept; if it is a corporate action, list it in --actions", move)
	case mode == AdjustSplits, mode != KeepSplits && known:
		found.warn(h.symbol, date, kindSplit, "%s; adjusted as a %s; if it was a real move, pass --splits keep", move, splitName(ratio))
		return ratio, nil
	default:
		found.warn(h.symbol, date, kindLargeMove, "%s, like a %s; the move was kept; if it is one, pass --splits adjust or list it in --actions", move, splitName(ratio))
	}
	return 1, nil
}

// applyActions never adjusts twice: it passes over an action that the prices already allow for.
func (h *history) applyActions(s step, actions []action, found *findings) (float64, error) {
	split, dividend := 1.0, 0.0
	for _, a := range actions {
		split, dividend = split*a.split, dividend+a.dividend
	}
	place, date, from := actions[0].place, s.after.Date, s.after.source
	shows := factor(s.close, split) < factor(s.close, 1)
	switch plainToSee := factor(split, 1) > largeMove; {
	case plainToSee && !shows && (from.unadjusted || factor(s.close, 1) > largeMove):
		return 1, fmt.Errorf("%s: %s shows no %s on %v, when its price goes from %v to %v; give the ex-date, and the ratio as new shares to old",
			place, h.symbol, splitName(split), date, s.before.Price, s.after.Price)
	case plainToSee && !shows, from.adjusted && !plainToSee:
		found.warn(h.symbol, date, kindIgnored, "%s was not applied: %s of %s is already adjusted", place, from.column, from.place)
		return 1, nil
	case from.adjusted:
		dividend = 0
	}
	before := s.before.Price / split
	if dividend >= before {
		return 1, fmt.Errorf("%s: the dividend of %v is not less than %s's price of %v; give it as money for one share", place, dividend, h.symbol, before)
	}
	found.note(h.symbol, date, kindAction, "%s: adjusted for %v new shares for each old one and a dividend of %v", place, split, dividend)
	return split * before / (before - dividend), nil
}
