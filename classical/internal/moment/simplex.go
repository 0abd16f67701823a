package moment

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// MaxOrder is the most moments that the programs have been shown to solve.
const MaxOrder = 12

const maxRows = MaxOrder + 1

type vector = [maxRows]float64

// errUnstable means that rounding spoilt a program; fewer moments will solve.
var errUnstable = errors.New("the moment program is numerically unstable")

// simplex is the revised simplex method for: minimise cost·x, A·x = b, x ≥ 0.
// Only the costs change between programs, so each starts from the last one's
// basis. The basis is tiny, and is factorised afresh at every step for stability.
type simplex struct {
	rows int
	// matrix holds A by rows. Variables past its columns are phase one's artificial ones.
	matrix [][]float64
	b      vector
	basis  [maxRows]int
	x      vector

	lu      [maxRows]vector
	swaps   [maxRows]int
	reduced []float64
}

func (s *simplex) column(variable int) (column vector) {
	if artificial := variable - len(s.reduced); artificial >= 0 {
		column[artificial] = math.Copysign(1, s.b[artificial])
		return column
	}
	for row := range s.rows {
		column[row] = s.matrix[row][variable]
	}
	return column
}

// factorise makes lu the LU decomposition of the transposed basis, and solves for x.
func (s *simplex) factorise() {
	n := s.rows
	for i := range n {
		s.lu[i] = s.column(s.basis[i])
	}
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(s.lu[i][k]) > math.Abs(s.lu[pivot][k]) {
				pivot = i
			}
		}
		s.swaps[k], s.lu[k], s.lu[pivot] = pivot, s.lu[pivot], s.lu[k]
		for i := k + 1; i < n; i++ {
			s.lu[i][k] /= s.lu[k][k]
			for j := k + 1; j < n; j++ {
				s.lu[i][j] -= s.lu[i][k] * s.lu[k][j]
			}
		}
	}
	s.x = s.b
	s.solve(&s.x)
}

// solve replaces v by B⁻¹v.
func (s *simplex) solve(v *vector) {
	for i := range s.rows {
		for j := range i {
			v[i] -= s.lu[j][i] * v[j]
		}
		v[i] /= s.lu[i][i]
	}
	for i := s.rows - 1; i >= 0; i-- {
		for j := i + 1; j < s.rows; j++ {
			v[i] -= s.lu[j][i] * v[j]
		}
	}
	for k := s.rows - 1; k >= 0; k-- {
		v[k], v[s.swaps[k]] = v[s.swaps[k]], v[k]
	}
}

// solveTransposed replaces v by B⁻ᵀv.
func (s *simplex) solveTransposed(v *vector) {
	for k := range s.rows {
		v[k], v[s.swaps[k]] = v[s.swaps[k]], v[k]
	}
	for i := range s.rows {
		for j := range i {
			v[i] -= s.lu[i][j] * v[j]
		}
	}
	for i := s.rows - 1; i >= 0; i-- {
		for j := i + 1; j < s.rows; j++ {
			v[i] -= s.lu[i][j] * v[j]
		}
		v[i] /= s.lu[i][i]
	}
}

// minimise pivots to the optimum, or until the objective is below enough, and
// returns the objective. An artificial variable costs 1 and never comes back.
func (s *simplex) minimise(costs []float64, enough float64) (float64, error) {
	const patience, limit = 500, 50_000
	for step := range limit {
		var prices vector
		objective := 0.0
		for i, variable := range s.basis[:s.rows] {
			if prices[i] = 1; variable < len(costs) {
				prices[i] = costs[variable]
			}
			objective += prices[i] * s.x[i]
		}
		if objective < enough {
			return objective, nil
		}
		s.solveTransposed(&prices)
		entering := s.price(costs, &prices, step > patience)
		if entering < 0 {
			return objective, nil
		}
		if !s.pivot(entering) {
			break
		}
	}
	return 0, errUnstable
}

// price returns the variable to enter, or −1 at the optimum: Dantzig's choice,
// or Bland's, which cannot cycle.
func (s *simplex) price(costs []float64, prices *vector, bland bool) int {
	reduced, noise := s.reduced, 1e-14
	copy(reduced, costs)
	for row := range s.rows {
		floats.AddScaled(reduced, -prices[row], s.matrix[row])
		noise += 1e-14 * math.Abs(prices[row])
	}
	for _, variable := range s.basis[:s.rows] {
		if variable < len(reduced) {
			reduced[variable] = 0
		}
	}
	entering, lowest := -1, -noise
	for variable, cost := range reduced {
		if cost < lowest {
			if entering, lowest = variable, cost; bland {
				break
			}
		}
	}
	return entering
}

func (s *simplex) pivot(entering int) bool {
	direction := s.column(entering)
	s.solve(&direction)
	leaving, nearest := -1, math.Inf(1)
	for i, rate := range direction[:s.rows] {
		if rate > 1e-11 {
			if ratio := max(s.x[i], 0) / rate; ratio < nearest || ratio == nearest && s.basis[i] < s.basis[leaving] {
				leaving, nearest = i, ratio
			}
		}
	}
	if leaving < 0 {
		return false
	}
	s.basis[leaving] = entering
	s.factorise()
	return true
}

// start finds a feasible basis, and reports whether there is one.
func (s *simplex) start() bool {
	columns := len(s.reduced)
	for i := range s.rows {
		s.basis[i] = columns + i
	}
	s.factorise()
	if infeasibility, err := s.minimise(make([]float64, columns), math.Inf(-1)); err != nil || infeasibility > 1e-10 {
		return false
	}
	for i, variable := range s.basis[:s.rows] {
		if variable >= columns {
			s.replaceArtificial(i)
		}
	}
	return s.sound()
}

// replaceArtificial swaps an artificial variable that stayed in the basis, at
// zero, for the real one with the largest pivot.
func (s *simplex) replaceArtificial(place int) {
	var row vector
	row[place] = 1
	s.solveTransposed(&row)
	clear(s.reduced)
	for i := range s.rows {
		floats.AddScaled(s.reduced, row[i], s.matrix[i])
	}
	best := 0
	for variable, pivot := range s.reduced {
		if math.Abs(pivot) > math.Abs(s.reduced[best]) {
			best = variable
		}
	}
	s.basis[place] = best
	s.factorise()
}

// sound checks the residuals of the present solution, with negative values taken as zero.
func (s *simplex) sound() bool {
	for row := range s.rows {
		residual := s.b[row]
		for i, variable := range s.basis[:s.rows] {
			residual -= s.matrix[row][variable] * max(s.x[i], 0)
		}
		if !(math.Abs(residual) <= 1e-8*(1+math.Abs(s.b[row]))) {
			return false
		}
	}
	return true
}
