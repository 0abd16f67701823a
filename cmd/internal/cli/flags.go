package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailrisk/tailrisk/data"
)

// Flags adds flags to a command. A flag's default is what its target holds, and
// a word of its usage in back quotes names its value in the help.
type Flags struct {
	cmd *cobra.Command
	set *pflag.FlagSet
}

// FlagsOf returns the command's own flags, which its help lists in the order of adding.
func FlagsOf(cmd *cobra.Command) Flags {
	cmd.Flags().SortFlags = false
	return Flags{cmd, cmd.Flags()}
}

// value is a flag that remembers what was typed, so that a run can be repeated.
type value struct {
	// kind and shown are the type and the default in the help.
	kind, shown string
	given       []string
	// list is set if each use adds to the last, and path if a config file's folder applies.
	list, path bool
	set        func(text string, first bool) error
}

func (v *value) String() string { return v.shown }
func (v *value) Type() string   { return cmp.Or(v.kind, "value") }

func (v *value) Set(text string) error {
	if !v.list {
		v.given = nil
	}
	v.given = append(v.given, text)
	return v.set(text, len(v.given) == 1)
}

// Var adds a flag with one value.
func Var[T any](f Flags, name string, target *T, parse func(string) (T, error), usage string) {
	v := &value{set: func(text string, _ bool) (err error) {
		*target, err = parse(text)
		return err
	}}
	if !reflect.ValueOf(target).Elem().IsZero() {
		v.shown = fmt.Sprint(*target)
	}
	f.set.Var(v, name, usage)
}

// List adds a flag whose values are separated by commas. It can be repeated.
func List[T any](f Flags, name string, target *[]T, parse func(string) (T, error), usage string) {
	var shown []string
	for _, item := range *target {
		shown = append(shown, fmt.Sprint(item))
	}
	f.set.Var(&value{shown: strings.Join(shown, ","), list: true, set: func(text string, first bool) error {
		if first {
			*target = nil
		}
		if strings.Trim(text, ", ") == "" {
			return errEmpty
		}
		for part := range strings.SplitSeq(strings.Trim(text, ", "), ",") {
			item, err := parse(strings.TrimSpace(part))
			if err != nil {
				return err
			}
			*target = append(*target, item)
		}
		return nil
	}}, name, usage)
}

// Choice adds a flag whose value is one of the options.
func Choice[T ~string](f Flags, name string, target *T, usage string, options ...T) {
	names := words(options)
	Var(f, name, target, func(text string) (T, error) {
		if !slices.Contains(names, strings.ToLower(text)) {
			return *target, fmt.Errorf("%q is unknown; use %s", text, strings.Join(names, " or "))
		}
		return T(strings.ToLower(text)), nil
	}, usage)
	f.valueOf(name).kind = strings.Join(names, "|")
	f.Complete(name, names, nil)
}

// Complete tells the shell the words of a flag, with a summary of each if there are any.
func (f Flags) Complete(name string, words, summaries []string) {
	_ = f.cmd.RegisterFlagCompletionFunc(name, func(_ *cobra.Command, _ []string, typed string) (found []cobra.Completion, _ cobra.ShellCompDirective) {
		earlier := typed[:strings.LastIndex(typed, ",")+1]
		for i, word := range words {
			if summaries != nil {
				word = cobra.CompletionWithDesc(word, summaries[i])
			}
			found = append(found, earlier+word)
		}
		return found, cobra.ShellCompDirectiveNoFileComp
	})
}

// Repeated adds a flag of which each use gives one text, commas and all.
func (f Flags) Repeated(name string, target *[]string, usage string) {
	f.set.Var(&value{list: true, set: func(text string, _ bool) error {
		_, err := Text(text)
		*target = append(*target, text)
		return err
	}}, name, usage)
}

// Path adds a flag that names a file or folder.
func (f Flags) Path(name string, target *string, usage string) {
	Var(f, name, target, Text, usage)
	f.valueOf(name).path = true
}

func (f Flags) valueOf(name string) *value { return f.set.Lookup(name).Value.(*value) }

// Count adds a flag whose value is a positive whole number.
func (f Flags) Count(name string, target *int, usage string) {
	Var(f, name, target, ParseCount, usage)
	f.valueOf(name).kind = "N"
}

// Date adds a flag whose value is a date, or nil if it is not given.
func (f Flags) Date(name string, target **data.Date, usage string) {
	Var(f, name, target, func(text string) (*data.Date, error) {
		date, err := data.ParseDate(text)
		return &date, err
	}, usage)
	f.valueOf(name).kind = "YYYY-MM-DD"
}

// Switch adds a flag without a value.
func (f Flags) Switch(name string, target *bool, usage string) {
	f.set.BoolVar(target, name, *target, usage)
}

// errEmpty catches an unset variable in a script, which must not quietly give the default.
var errEmpty = errors.New("it is empty; give a value, or leave the flag out")

// Text accepts any text but the empty one.
func Text(text string) (string, error) {
	if text == "" {
		return "", errEmpty
	}
	return text, nil
}

var groupedDigits = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?$`)

// ParseNumber reads a finite number, such as 1e6, 1_000_000 or 1,000,000.
func ParseNumber(text string) (float64, error) {
	digits := strings.ReplaceAll(strings.TrimSpace(text), "_", "")
	if groupedDigits.MatchString(digits) {
		digits = strings.ReplaceAll(digits, ",", "")
	}
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a number; write it as in 2500, 0.5 or 1e6", text)
	}
	return x, nil
}

// ParsePositive reads a number above zero.
func ParsePositive(text string) (float64, error) {
	x, err := ParseNumber(text)
	if err == nil && x <= 0 {
		err = fmt.Errorf("%s is out of range; give a number above zero", text)
	}
	return x, err
}

// ParseCount reads a whole number above zero.
func ParseCount(text string) (int, error) {
	x, err := ParsePositive(text)
	if err == nil && (x != math.Trunc(x) || x > math.MaxInt32) {
		return 0, fmt.Errorf("%s is out of range; give a whole number from 1 to %d", text, math.MaxInt32)
	}
	return int(x), err
}
