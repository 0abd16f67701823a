package classical

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/classical/internal/tail"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// source identifies a set of scenarios with zero mean.
type source struct {
	seed loss.Stream
	// market makes them returns of its assets, in place of independent draws.
	market *loss.Market
	// df makes them a multivariate t with the same covariance, in place of normal.
	df float64
	// stated makes them draws of one standardised loss.
	stated *loss.Affine
}

// law is the distribution of a standardised loss in these scenarios.
func (s source) law() loss.Distribution {
	switch {
	case s.stated != nil:
		return s.stated
	case s.df > 0:
		return loss.StudentT{Sigma: 1, DF: s.df}
	}
	return loss.Normal{Sigma: 1}
}

// keptScenarios is the last independent draws, asset returns and resampling.
type keptScenarios struct {
	sync.Mutex
	draws, assets keptSet
	countsSeed    loss.Stream
	counts        []float64
}

type keptSet struct {
	source    source
	scenarios *tail.Scenarios
}

// scenarios returns the source's scenarios, in at least dims dimensions if they
// are independent draws.
func (m *MonteCarlo) scenarios(ctx context.Context, s source, dims int) (*tail.Scenarios, error) {
	if s.df != m.DF { // fitted degrees of freedom are too many to keep a set for each
		normal, err := m.scenarios(ctx, source{seed: s.seed, market: s.market, df: m.DF, stated: s.stated}, dims)
		if err != nil || s.stated != nil {
			return normal, err
		}
		return normal.Scale(tMixing(s)), nil
	}
	m.kept.Lock()
	defer m.kept.Unlock()
	kept := &m.kept.draws
	if s.market != nil {
		kept = &m.kept.assets
	}
	if kept.scenarios == nil || kept.source != s || kept.scenarios.Dims() < dims {
		*kept = keptSet{}
		scenarios := s.draw(dims, m.samples())
		if err := scenarios.Store(ctx, cmp.Or(m.Workers, runtime.GOMAXPROCS(0))); err != nil {
			return nil, err
		}
		if s.market != nil { // many portfolios will scan them
			if err := scenarios.Arrange(ctx); err != nil {
				return nil, err
			}
		}
		*kept = keptSet{source: s, scenarios: scenarios}
	}
	return kept.scenarios, nil
}

func (s source) draw(dims, count int) *tail.Scenarios {
	if s.stated != nil {
		return independent(s.seed, 1, count, s.stated.Draw)
	}
	var scenarios *tail.Scenarios
	if s.market == nil {
		scenarios = independent(s.seed, dims, count, (*rand.Rand).NormFloat64)
	} else {
		assets := loadings(s.market.Returns, s.market.Covariance)
		scenarios = independent(s.seed, len(assets[0]), count, (*rand.Rand).NormFloat64).Combine(denseRows(assets))
	}
	if s.df > 0 {
		return scenarios.Scale(tMixing(s))
	}
	return scenarios
}

// independent gives each tile a stream of its own. More dimensions leave the
// first ones as they were.
func independent(seed loss.Stream, dims, count int, draw func(*rand.Rand) float64) *tail.Scenarios {
	stream := seed.For("mc")
	return tail.NewScenarios(dims, count, func() tail.Fill {
		return func(tile int, values []float32) {
			r := stream.At(tile).Rand()
			for i := range values {
				values[i] = float32(draw(r))
			}
		}
	})
}

// tMixing draws √((ν − 2)/χ²), which turns a normal vector into a t of the same covariance.
func tMixing(s source) tail.Fill {
	stream := s.seed.For("mc mixing")
	return func(tile int, factors []float32) {
		chiSquared := distuv.ChiSquared{K: s.df, Src: stream.At(tile).Rand()}
		for i := range factors {
			factors[i] = float32(math.Sqrt((s.df - 2) / chiSquared.Rand()))
		}
	}
}

// held returns the returns of the exposure's own assets.
func held(e loss.Exposure) [][]float64 {
	returns := make([][]float64, len(e.Assets))
	for i, asset := range e.Assets {
		returns[i] = e.Market.Returns[asset]
	}
	return returns
}

// loadings returns the rows of an A with A·Aᵀ equal to the returns' covariance,
// which may be singular, and may be given. With few assets A is the pivoted
// Cholesky factor. With many it is the centred window itself, which costs nothing.
func loadings(returns [][]float64, covariance *mat.SymDense) [][]float64 {
	assets, days := len(returns), len(returns[0])
	rows := make([][]float64, assets)
	if assets > days/4 {
		for i, column := range returns {
			rows[i] = make([]float64, days)
			floats.AddConst(-stat.Mean(column, nil), rows[i])
			floats.Add(rows[i], column)
			floats.Scale(1/math.Sqrt(float64(days-1)), rows[i])
		}
		return rows
	}
	if covariance == nil {
		window := mat.NewDense(days, assets, nil)
		for i, column := range returns {
			window.SetCol(i, column)
		}
		covariance = new(mat.SymDense)
		stat.CovarianceMatrix(covariance, window, nil)
	}
	var cholesky mat.PivotedCholesky
	cholesky.Factorize(covariance, -1) // false only means a rank below the number of assets
	for column, asset := range cholesky.ColumnPivots(nil) {
		rows[asset] = make([]float64, max(cholesky.Rank(), 1))
		for factor := range min(column+1, cholesky.Rank()) {
			rows[asset][factor] = cholesky.RawU().At(factor, column)
		}
	}
	return rows
}

func denseRow(weights []float64) tail.Row {
	row := make(tail.Row, 0, len(weights))
	for dim, weight := range weights {
		if weight != 0 || dim == 0 {
			row = append(row, tail.NewTerm(dim, weight))
		}
	}
	return row
}

func denseRows(weights [][]float64) []tail.Row {
	rows := make([]tail.Row, len(weights))
	for i := range rows {
		rows[i] = denseRow(weights[i])
	}
	return rows
}
