package pipeline

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

var usualLevels = []loss.Level{0.9, 0.95, 0.975, 0.99, 0.995, 0.999}

// levelsOf gives each VaR column the level that its heading names. Places in
// --levels count only if no heading disagrees with them.
func (v Validation) levelsOf(models []ingest.ForecastColumn) ([]loss.Level, error) {
	levels, placed := make([]loss.Level, len(models)), len(v.Levels) == len(models)
	for i, model := range models {
		for _, level := range levelsIn(model.Name) {
			if slices.Contains(v.Levels, level) {
				levels[i] = level
				break
			}
			if slices.Contains(usualLevels, level) && level != 0.9 { // var_90 may be a window
				return nil, fmt.Errorf("%s: the column %q looks like a VaR at %v; add that level to --levels, or rename the column", v.File, model.Name, level)
			}
		}
		placed = placed && (levels[i] == 0 || levels[i] == v.Levels[i])
	}
	for i, model := range models {
		switch {
		case levels[i] != 0:
		case len(v.Levels) == 1:
			levels[i] = v.Levels[0]
		case placed:
			levels[i] = v.Levels[i]
		default:
			return nil, fmt.Errorf("%s: the column %q names none of the levels; put the level in its heading, or give --levels one for each of the %d VaR columns, in their order", v.File, model.Name, len(models))
		}
		if err := levels[i].Validate(); err != nil {
			return nil, fmt.Errorf("--levels: %w", err)
		}
	}
	return levels, nil
}

var (
	numberInHeading = regexp.MustCompile(`\d+(?:\.\d+)?(?: ?%)?`)
	splitLevel      = regexp.MustCompile(`(^|\D)(9\d|0)_(\d\d?)($|\D)`)
	runTogether     = regexp.MustCompile(`^9\d[1-9]\d?$`)
)

// levelsIn lists the levels that a heading could name, the likeliest first. It
// reads 97.5, 97_5, 975 and 0.975, and the tails 2.5% and 0.025.
func levelsIn(heading string) (levels []loss.Level) {
	for _, number := range numberInHeading.FindAllString(splitLevel.ReplaceAllString(heading, "$1$2.$3$4")+" "+heading, -1) {
		if runTogether.MatchString(number) {
			number = "0." + number
		}
		level, err := loss.ParseLevel(number)
		if tail := strings.HasSuffix(number, "%") || strings.HasPrefix(number, "0."); err != nil && tail {
			level = loss.Level(level.Tail())
		}
		if level.Validate() == nil {
			levels = append(levels, level)
		}
	}
	return levels
}
