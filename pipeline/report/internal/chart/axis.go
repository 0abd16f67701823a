package chart

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// Scale is how an axis spaces its numbers.
type Scale int

// The scales. Dates counts days as [data.Date] does, and Log needs positive numbers.
const (
	Linear Scale = iota
	Log
	Dates
)

// Axis covers whatever is drawn on it.
type Axis struct {
	Label string
	Scale Scale
	// Percent labels fractions as percentages, and Whole labels only whole numbers.
	Percent, Whole bool

	low, high float64
	used      bool
}

// Including returns an axis that also covers the numbers, but for any NaN.
func (a Axis) Including(xs ...float64) Axis {
	for _, x := range xs {
		a.include(x)
	}
	return a
}

func (a *Axis) include(x float64) {
	switch {
	case math.IsNaN(x):
	case !a.used:
		a.low, a.high, a.used = x, x, true
	default:
		a.low, a.high = min(a.low, x), max(a.high, x)
	}
}

// ruler is an axis with its ends fixed.
type ruler struct {
	Axis
	start, length float64
}

// ruler leaves a margin, as a fraction of the length, at each end that is not zero.
func (a Axis) ruler(margin float64) ruler {
	low, high := a.spaced(a.low), a.spaced(a.high)
	pad := margin * (high - low)
	if high-low <= 1e-9*math.Abs(high) {
		if pad = 0.1 * math.Abs(high); pad == 0 || a.Scale != Linear || a.Whole {
			pad = 1
		}
	}
	if low != 0 || high == 0 || a.Scale == Log {
		low -= pad
	}
	return ruler{a, low, high + pad - low}
}

func (a Axis) spaced(x float64) float64 {
	if a.Scale == Log {
		return math.Log10(x)
	}
	return x
}

// at returns how far along the ruler a number lies, from 0 to 1.
func (r ruler) at(x float64) float64 { return (r.spaced(x) - r.start) / r.length }

type tick struct {
	value float64
	label string
}

// ticks returns round numbers, no more than most.
func (r ruler) ticks(most int) []tick {
	low, high := r.start, r.start+r.length
	switch r.Scale {
	case Dates:
		return dateTicks(low, high, most)
	case Log:
		low, high = math.Pow(10, low), math.Pow(10, high)
		if ticks := logTicks(low, high, most); len(ticks) > 2 {
			return ticks
		}
	}
	return r.evenTicks(low, high, most)
}

func (a Axis) evenTicks(low, high float64, most int) (ticks []tick) {
	step := roundStep((high - low) / (float64(most) - 0.01))
	if a.Whole {
		step = max(step, 1)
	}
	for n := math.Ceil(low / step); n*step <= high; n++ {
		label := tickLabel(n*step, step, max(-low, high))
		if a.Percent {
			label = tickLabel(100*n*step, 100*step, 100*max(-low, high)) + "%"
		}
		ticks = append(ticks, tick{n * step, label})
	}
	return ticks
}

// roundStep returns the least of 1, 2, 5, 10, 20 and so on, or their tenths, that reaches x.
func roundStep(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= x {
			return digit * power
		}
	}
	return 10 * power
}

// tickLabel writes a multiple of step, in a form that suits the largest number on its axis.
func tickLabel(x, step, largest float64) string {
	decimals := func(step float64) int { return max(0, -int(math.Floor(math.Log10(step)+1e-9))) }
	text := strconv.FormatFloat(x, 'f', decimals(step), 64)
	switch thousands := int(math.Log10(max(largest, step))+1e-9) / 3; {
	case x == 0:
		return "0"
	case largest < 1e-4 || thousands > 4:
		text = strings.Replace(strconv.FormatFloat(x, 'g', 12, 64), "e-0", "e-", 1)
	case largest >= 1e4 || step >= 1e3:
		unit := math.Pow10(3 * thousands)
		text = strconv.FormatFloat(x/unit, 'f', decimals(step/unit), 64) + []string{"k", "M", "bn", "tn"}[thousands-1]
	}
	return strings.ReplaceAll(text, "-", "−")
}

var superscripts = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

// logTicks tries 1, 2 and 5 in each decade, then 1 and 3, then ever fewer decades.
func logTicks(low, high float64, most int) (ticks []tick) {
	for attempt := 0; ; attempt++ {
		digits, stride := [][]float64{{1, 2, 5}, {1, 3}, {1}}[min(attempt, 2)], max(1, attempt-1)
		ticks = nil
		for power := int(math.Floor(math.Log10(low))); float64(power) <= math.Log10(high); power++ {
			for _, digit := range digits {
				x := digit * math.Pow10(power)
				if x < low || x > high || power%stride != 0 {
					continue
				}
				label := tickLabel(x, x, x)
				if low < 1e-4 || high > 1e12 {
					label = strings.TrimPrefix(tickLabel(digit, 1, 1)+"×10", "1×") + superscripts.Replace(strconv.Itoa(power))
				}
				ticks = append(ticks, tick{x, label})
			}
		}
		if len(ticks) <= most {
			return ticks
		}
	}
}

// dateTicks marks the starts of years if there are a few, else of months, else some days.
func dateTicks(low, high float64, most int) (ticks []tick) {
	const monthDays = 30.4
	if days := high - low; days < 3*monthDays {
		for day := math.Ceil(low); day <= high; day += math.Floor(days/float64(most)) + 1 {
			ticks = append(ticks, tick{day, data.Date(day).Time().Format("2 Jan")})
		}
		return ticks
	}
	months, layout := 12*int(roundStep(max(1, (high-low)/365/float64(most)))), "2006"
	for _, step := range []int{6, 3, 2, 1} {
		if (high-low)/monthDays/float64(step) < float64(most-1) {
			months, layout = step, "Jan 2006"
		}
	}
	for month := data.Date(low).Time().Year() * 12 / months * months; ; month += months {
		first := time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC)
		if day := float64(data.DateOf(first)); day > high {
			return ticks
		} else if day >= low {
			ticks = append(ticks, tick{day, first.Format(layout)})
		}
	}
}

// Label is a text at a percentage of an axis. A narrow chart leaves out the Spare ones.
type Label struct {
	At, Text    string
	Spare, Zero bool
}

// narrowChars is how many characters fit across a chart on a phone.
const narrowChars = 36

// across returns the labels of a horizontal axis, for which a wide chart has room for that many characters.
func (r ruler) across(wideChars float64) (labels []Label) {
	ticks := r.ticks(8)
	if r.crowded(ticks, wideChars) {
		ticks = r.ticks(4)
	}
	crowded := r.crowded(ticks, narrowChars)
	for i, t := range ticks {
		labels = append(labels, Label{At: share(r.at(t.value)), Text: t.label, Spare: crowded && i%2 == 1, Zero: t.value == 0 && r.Scale == Linear && !r.Whole})
	}
	return labels
}

// crowded reports whether labels would touch on an axis that is that many characters long.
func (r ruler) crowded(ticks []tick, chars float64) bool {
	for i := 1; i < len(ticks); i++ {
		if room := chars * (r.at(ticks[i].value) - r.at(ticks[i-1].value)); room < float64(len([]rune(ticks[i].label+ticks[i-1].label)))/2+0.5 {
			return true
		}
	}
	return false
}
