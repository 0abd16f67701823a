package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// spec reads NAME[:key=value]..., the form of methods and distributions. It keeps
// the first fault, so that its reader can take every key and check once.
type spec struct {
	name         string
	keys, values []string
	known        []string
	err          error
}

func parseSpec(text string) *spec {
	parts := strings.Split(text, ":")
	s := &spec{name: strings.ToLower(strings.TrimSpace(parts[0]))}
	for _, part := range parts[1:] {
		key, value, _ := strings.Cut(strings.ToLower(part), "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		switch {
		case key == "" || value == "":
			s.fail("%q is not key=value", part)
		case slices.Contains(s.keys, key):
			s.fail("%s is given twice; give it once", key)
		}
		s.keys, s.values = append(s.keys, key), append(s.values, value)
	}
	return s
}

func (s *spec) fail(format string, args ...any) {
	s.err = cmp.Or(s.err, fmt.Errorf(format, args...))
}

// text returns a key's value, or "" if it is not given.
func (s *spec) text(key string) string {
	if !slices.Contains(s.known, key) {
		s.known = append(s.known, key)
	}
	if i := slices.Index(s.keys, key); i >= 0 {
		return s.values[i]
	}
	return ""
}

func (s *spec) parseNumber(key, text string) float64 {
	x, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || !finite(x) {
		s.fail("%s=%s is not a number", key, s.text(key))
		return 0
	}
	return x
}

func (s *spec) number(key string, fallback float64) float64 {
	if text := s.text(key); text != "" {
		return s.parseNumber(key, text)
	}
	return fallback
}

// positive returns zero if the key is not given, which to an estimator means its default.
func (s *spec) positive(key string) float64 {
	x := s.number(key, 0)
	if x <= 0 && s.text(key) != "" {
		s.fail("%s=%s must be above zero", key, s.text(key))
	}
	return x
}

// count is a positive whole number, which may be written as 1e6.
func (s *spec) count(key string) int {
	x := s.positive(key)
	if x != math.Trunc(x) || x > math.MaxInt32 {
		s.fail("%s=%s must be a whole number of at most %d", key, s.text(key), math.MaxInt32)
		return 0
	}
	return int(x)
}

// choose returns the key's value, or else the first of the options.
func choose[T ~string](s *spec, key string, options ...T) T {
	value := cmp.Or(T(s.text(key)), options[0])
	if !slices.Contains(options, value) {
		s.fail("%s=%s is unknown; use %s", key, value, alternatives(options))
	}
	return value
}

// check reports a key that nobody took, or else the first fault.
func (s *spec) check() error {
	for i, key := range s.keys {
		if key != "" && s.values[i] != "" && !slices.Contains(s.known, key) {
			return fmt.Errorf("%s has no key %q; use %s", s.name, key, alternatives(s.known))
		}
	}
	return s.err
}

// alternatives writes "a, b or c".
func alternatives[T ~string](names []T) string {
	var list strings.Builder
	for i, name := range names {
		if i == len(names)-1 && i > 0 {
			list.WriteString(" or ")
		} else if i > 0 {
			list.WriteString(", ")
		}
		list.WriteString(string(name))
	}
	return list.String()
}
