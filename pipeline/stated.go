package pipeline

import (
	"errors"
	"fmt"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Stated is a distribution given in place of prices: of returns or of losses,
// written as a spec such as "normal:mean=0.15:sd=0.2".
type Stated struct {
	Returns string `json:"returns,omitempty"`
	Losses  string `json:"losses,omitempty"`
}

// Law returns the distribution of the loss.
func (s Stated) Law() (loss.Continuous, error) {
	if (s.Returns == "") == (s.Losses == "") {
		return nil, InputError{errors.New("give one of --returns and --losses, such as --returns normal:mean=0.15:sd=0.2")}
	}
	law, err := parseDistribution(s.Returns + s.Losses)
	switch {
	case err != nil && s.Losses != "":
		return nil, InputError{fmt.Errorf("--losses: %w", err)}
	case err != nil:
		return nil, InputError{fmt.Errorf("--returns: %w", err)}
	case s.Losses != "":
		return law, nil
	}
	return loss.Negate(law), nil
}

const maxDF = 10_000

// parseDistribution takes a missing location as zero, and needs every other key.
func parseDistribution(text string) (law loss.Continuous, err error) {
	s := parseSpec(text)
	given := func(key string) string {
		if s.text(key) == "" {
			s.fail("%s needs %s=", s.name, key)
		}
		return key
	}
	switch s.name {
	case "normal":
		law = loss.Normal{Mu: s.number("mean", 0), Sigma: s.positive(given("sd"))}
	case "t":
		t := loss.StudentT{Mu: s.number("mean", 0), Sigma: s.positive(given("sd")), DF: s.positive(given("df"))}
		if law = t; t.DF <= 2 {
			s.fail("a t with df=%v has no standard deviation; use more than 2", t.DF)
		} else if t.DF > maxDF {
			s.fail("a t with df=%v is all but normal and cannot be computed precisely; use at most %d, or normal", t.DF, maxDF)
		}
	case "skew-normal":
		law = loss.SkewNormal{Location: s.number("location", 0), Scale: s.positive(given("scale")), Shape: s.number(given("shape"), 0)}
	case "lognormal":
		law = loss.LogNormal{Mu: s.number("mu", 0), Sigma: s.positive(given("sigma"))}
	case "gamma":
		law = loss.Gamma{Shape: s.positive(given("shape")), Rate: s.positive(given("rate"))}
	default:
		return nil, fmt.Errorf("unknown distribution %q; use normal, t, skew-normal, lognormal or gamma", s.name)
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	return law, loss.Case{Stated: law}.Validate()
}
