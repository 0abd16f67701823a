package circuit

import "math"

// Resources is a circuit's size in one-qubit gates and CNOTs, when any two
// qubits can interact. Measurements are not counted.
type Resources struct {
	Qubits                  int
	Depth, Gates1Q, Gates2Q int64
}

// Resources counts the circuit exactly, without unrolling its repetitions.
func (c *Circuit) Resources() Resources {
	size := c.footprint()
	r := Resources{Qubits: c.width, Gates1Q: size.gates1Q, Gates2Q: size.gates2Q}
	for _, length := range size.paths {
		r.Depth = max(r.Depth, length)
	}
	return r
}

// footprint is what the counts of a circuit need from a part of it.
type footprint struct {
	gates1Q, gates2Q int64
	width            int
	// paths[to*width+from] is the number of gates on the longest path from one
	// qubit's input to another's output. Joining parts multiplies these
	// matrices in the max-plus algebra.
	paths []int64
}

const noPath = math.MinInt64

func emptyFootprint(width int) footprint {
	f := footprint{width: width, paths: make([]int64, width*width)}
	for i := range f.paths {
		if i%(width+1) != 0 {
			f.paths[i] = noPath
		}
	}
	return f
}

func (f footprint) into(qubit int) []int64 { return f.paths[qubit*f.width:][:f.width] }

func (c *Circuit) footprint() footprint {
	c.measured.Do(func() {
		once := emptyFootprint(c.width)
		for _, g := range c.gates {
			once.add(g)
		}
		for _, part := range c.parts {
			once = once.then(part.footprint())
		}
		if c.inverted {
			once.reverse()
		}
		c.size = once.repeat(c.times)
	})
	return c.size
}

func (f *footprint) add(g Gate) {
	if g.Kind == CX {
		f.gates2Q++
	} else {
		f.gates1Q++
	}
	low, high := g.qubits()
	a, b := f.into(low), f.into(high)
	for from := range a {
		if longest := max(a[from], b[from]); longest != noPath {
			a[from], b[from] = longest+1, longest+1
		}
	}
}

func (f footprint) reverse() {
	for to := range f.width {
		for from := range to {
			f.into(to)[from], f.into(from)[to] = f.into(from)[to], f.into(to)[from]
		}
	}
}

// then appends a part that is no wider than f.
func (f footprint) then(next footprint) footprint {
	joined := footprint{f.gates1Q + next.gates1Q, f.gates2Q + next.gates2Q, f.width, append([]int64(nil), f.paths...)}
	for to := range next.width {
		longest := joined.into(to)
		for via, second := range next.into(to) {
			if second == noPath {
				continue
			}
			for from, first := range f.into(via) {
				if first != noPath {
					longest[from] = max(longest[from], first+second)
				}
			}
		}
	}
	return joined
}

func (f footprint) repeat(times int) footprint {
	switch {
	case times == 0:
		return emptyFootprint(f.width)
	case times == 1:
		return f
	case times%2 == 1:
		return f.repeat(times - 1).then(f)
	}
	return f.then(f).repeat(times / 2)
}
