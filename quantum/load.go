package quantum

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum/internal/memo"
	"github.com/tailrisk/tailrisk/quantum/internal/qgan"
)

// scaled is the law of shift + scale·X, for a positive scale.
type scaled struct {
	x            loss.Distribution
	shift, scale float64
}

func (s scaled) inner(x float64) float64    { return (x - s.shift) / s.scale }
func (s scaled) outer(x float64) float64    { return s.shift + s.scale*x }
func (s scaled) Mean() float64              { return s.outer(s.x.Mean()) }
func (s scaled) StdDev() float64            { return s.scale * s.x.StdDev() }
func (s scaled) Survival(x float64) float64 { return s.x.Survival(s.inner(x)) }
func (s scaled) Quantile(p float64) float64 { return s.outer(s.x.Quantile(p)) }
func (s scaled) Excess(x float64) float64   { return s.scale * s.x.Excess(s.inner(x)) }

// standardise writes a law as its mean plus its standard deviation times a
// standard law. Grids are built on that, so estimates scale with the position.
func standardise(d loss.Distribution) scaled {
	mean, sd := d.Mean(), d.StdDev()
	switch d := d.(type) {
	case loss.Normal:
		return scaled{loss.Normal{Sigma: 1}, mean, sd}
	case loss.StudentT:
		return scaled{loss.StudentT{Sigma: 1, DF: d.DF}, mean, sd}
	case loss.Continuous:
		return scaled{loss.Affine{X: d, Shift: -mean / sd, Scale: 1 / sd}, mean, sd}
	}
	return scaled{scaled{d, -mean / sd, 1 / sd}, mean, sd}
}

// fit returns the law that the estimator loads. Its scale is zero for a window of equal losses.
func (e Estimator) fit(c loss.Case) (scaled, error) {
	if err := e.Validate(); err != nil {
		return scaled{}, err
	}
	family := e.Dist
	if family == QGAN {
		family = loss.NormalFamily
	}
	d, err := c.Fit(family)
	if err != nil {
		return scaled{}, err
	}
	law := standardise(d)
	if !(law.scale <= math.MaxFloat64) {
		return scaled{}, errors.New("the fit has no finite standard deviation; give the losses as fractions of the portfolio's value")
	}
	if e.Dist == QGAN && c.Stated == nil {
		if training := loss.NewSample(trainingLosses(c)); training.StdDev() > 0 {
			law.x = standardise(training).x
		}
	}
	return law, nil
}

// trainingLosses returns the days that every window since the last retraining
// has in common, so that those windows share one trained shape, and yet each
// depends only on its own days. Mean and spread still come from the whole window.
func trainingLosses(c loss.Case) []float64 {
	days, interval := c.Losses, min(25, (len(c.Losses)-c.Days())/10)
	if len(c.History) > len(days) && interval > 1 {
		age := (len(c.History) - len(days)) % interval
		days = days[interval-1-age : len(days)-age]
	}
	return loss.OverlappingSums(days, c.Days())
}

// window is a span in standard deviations from the mean.
type window struct{ low, high float64 }

// window returns the span, or else one that leaves at most this much probability above it.
func (e Estimator) window(law scaled, beyond float64) (window, error) {
	if e.Span.Low < e.Span.High {
		w := window{law.inner(e.Span.Low), law.inner(e.Span.High)}
		if !(w.low < 0 && w.high > 0 && w.high-w.low < 1e6) {
			return w, fmt.Errorf("span=%v..%v does not fit losses with mean %.4g and standard deviation %.4g; put it around the mean", e.Span.Low, e.Span.High, law.shift, law.scale)
		}
		return w, nil
	}
	reach := cmp.Or(e.Span.Deviations, 4)
	w := window{-reach, reach}
	// By Chebyshev's inequality the limit is never reached by a sound law.
	for e.Span.Deviations == 0 && law.x.Survival(w.high) > beyond && w.high < 1e7 {
		w.high *= 1.25
	}
	if e.Dist == QGAN {
		w.low = -w.high
	}
	return w, nil
}

type normalKey struct {
	window
	qubits int
}

var normalGrids = memo.Cache[normalKey, *grid]{Limit: 32}

// discretise puts a law on a grid wide enough for the ask. The note says how well a trained loader did.
func (e Estimator) discretise(law scaled, ask loss.Ask) (g *grid, note string, err error) {
	beyond := ask.Level.Tail() / 20
	if ask.Measure == loss.RVaR && ask.Upper != 0 {
		beyond = min(beyond, ask.Upper.Tail()/2)
	}
	w, err := e.window(law, beyond)
	if err != nil {
		return nil, "", err
	}
	if continuous, ok := law.x.(loss.Continuous); ok && e.Grid == Points {
		g, err = pointed(continuous.Density, w, e.qubits())
		return g, "", err
	}
	if _, ok := law.x.(loss.Normal); ok {
		g = normalGrids.Get(normalKey{w, e.qubits()}, func(k normalKey) *grid { return binned(law.x, k.window, k.qubits) })
	} else {
		g = binned(law.x, w, e.qubits())
	}
	if e.Dist == QGAN {
		g, note = learnt(g, w, ask.Level.Tail())
	}
	return g, note, nil
}

type training struct {
	generator qgan.Generator
	distance  float64
}

// trainings is keyed by the bytes of the target masses.
var trainings = memo.Cache[string, training]{Limit: 1024}

// learnt returns what a generator trained on the target loads. A generator knows
// nothing of losses within a bin, so each bin stands at its middle.
func learnt(target *grid, w window, tail float64) (*grid, string) {
	masses := target.masses()
	var key []byte
	for _, mass := range masses {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(mass))
	}
	trained := trainings.Get(string(key), func(string) (t training) {
		t.generator, t.distance = qgan.Train(masses)
		return t
	})
	bins, width := make([]Bin, len(masses)), (w.high-w.low)/float64(len(masses))
	for i, mass := range trained.generator.Masses() {
		bins[i] = Bin{Low: w.low + float64(i)*width, Mean: w.low + (float64(i)+0.5)*width, High: w.low + float64(i+1)*width, Mass: mass}
	}
	g := newGrid(bins)
	g.spacing, g.generator = width, &trained.generator
	cnots := func(g *grid) int64 { return g.shape().oracle().Prepare.Resources().Gates2Q }
	note := fmt.Sprintf("the qGAN's loader has KS distance %.2g with %d CNOTs, the exact one 0 with %d; the interval leaves that error out",
		trained.distance, cnots(g), cnots(target))
	if trained.distance > tail {
		note += ", and as it exceeds the tail's probability the estimate can be far off"
	}
	return g, note
}

func (g *grid) shape() shape {
	return shape{qubits: bits.Len(uint(len(g.bins))) - 1, trained: g.generator != nil}
}
