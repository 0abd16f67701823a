// Package view prints results: as CSV, as JSON, or for a terminal of 100 columns.
package view

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

const lineWidth = 100

// Printable replaces the characters with which a name could steer a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// wrap breaks a text into lines, at spaces where it can.
func wrap(text string, width int) (lines []string) {
	text = Printable(text)
	for uniseg.StringWidth(text) > width {
		end, used := 0, 0
		for letters := uniseg.NewGraphemes(text); letters.Next() && used+letters.Width() <= width; used += letters.Width() {
			_, end = letters.Positions()
		}
		if space := strings.LastIndex(text[:end+1], " "); space > end/2 {
			end = space
		}
		lines, text = append(lines, text[:end]), strings.TrimLeft(text[end:], " ")
	}
	return append(lines, text)
}

// say prints a paragraph, all of it indented as its format is.
func say(out io.Writer, format string, args ...any) {
	text := strings.TrimLeft(format, " ")
	indent := format[:len(format)-len(text)]
	for _, line := range wrap(fmt.Sprintf(text, args...), lineWidth-len(indent)) {
		fmt.Fprintln(out, indent+line)
	}
}

// heading starts a section.
func heading(out io.Writer, format string, args ...any) {
	fmt.Fprintln(out)
	say(out, format, args...)
}

// percent keeps two digits of even a tiny share.
func percent(x float64) string {
	if x != 0 && math.Abs(x) < 0.001 {
		return strconv.FormatFloat(100*x, 'g', 2, 64) + "%"
	}
	return strconv.FormatFloat(100*x, 'f', 2, 64) + "%"
}

func money(x float64) string {
	if math.Abs(x) < 1000 {
		return strconv.FormatFloat(x, 'f', 2, 64)
	}
	return grouped(x)
}

// grouped writes a whole number with thousands separators.
func grouped[T int | int64 | float64](x T) string {
	digits := strconv.FormatFloat(math.Abs(float64(x)), 'f', 0, 64)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	if x < 0 {
		return "-" + digits
	}
	return digits
}

// number gives six significant digits, and all of a large number's.
func number(x float64) string {
	if size := math.Abs(x); size >= 1e5 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// counted writes "1 day" or "2 days".
func counted[T int | int64](count T, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return grouped(count) + " " + noun + "s"
}
