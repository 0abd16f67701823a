package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Plot is layers of points on two axes.
type Plot struct {
	Title, Detail string
	X, Y          Axis
	// Height is that of the plotting area, in pixels.
	Height int
	Legend []Key
	Zones  []Zone
	Layers []Layer
}

// Layer is points in the order of X. An [Area] lies between them and the Floor.
type Layer struct {
	Style
	Points, Floor []Point
}

// Zone is a named stripe from a Y up to the next zone. Its name is its class too.
type Zone struct {
	Name string
	From float64
}

// ShareAxes gives every plot the axes that cover them all.
func ShareAxes(plots []Plot) {
	x, y := plots[0].X, plots[0].Y
	for _, p := range plots {
		x, y = p.cover(x, y)
	}
	for i := range plots {
		plots[i].X, plots[i].Y = x, y
	}
}

func (p Plot) cover(x, y Axis) (Axis, Axis) {
	for _, layer := range p.Layers {
		for _, points := range [][]Point{layer.Points, layer.Floor} {
			for _, point := range points {
				x.include(point.X)
				y.include(point.Y)
			}
		}
	}
	return x, y
}

// PlotLayout is a plot in the terms of SVG.
type PlotLayout struct {
	Across, Up []Label
	// Gutter is the length of the longest label on the left.
	Gutter  int
	Stripes []Stripe
	Paths   []Path
	Markers []Marker
}

// Stripe is a zone in place.
type Stripe struct {
	Name, Middle string
	Extent
}

// Path is a layer in a box of [side] by [side].
type Path struct {
	Style
	Data string
}

// Marker is a symbol in place.
type Marker struct {
	Style
	X, Y string
}

const (
	side = 2000
	// columns is how many stretches of a long line keep their own highest and lowest point.
	columns = 1000
	// mostMarkers is the most points that each get a marker. A denser line gets a few.
	mostMarkers = 30
	// labelHeight is the room, in pixels, that a label on the left needs.
	labelHeight = 24
)

// Layout places the plot's parts.
func (p Plot) Layout() (l PlotLayout) {
	xAxis, yAxis := p.cover(p.X, p.Y)
	margin := 0.03
	if p.X.Scale == Dates {
		margin = 0.005
	}
	x, y := xAxis.ruler(margin), yAxis.ruler(0.05)
	l.Across = x.across(1.6 * narrowChars)
	for _, t := range y.ticks(min(8, p.Height/labelHeight)) {
		l.Up = append(l.Up, Label{At: share(1 - y.at(t.value)), Text: t.label, Zero: t.value == 0})
		l.Gutter = max(l.Gutter, len([]rune(t.label))+2)
	}
	l.Stripes = p.stripes(y)
	for _, layer := range p.Layers {
		points := place(layer.Points, x, y)
		l.Paths = append(l.Paths, Path{layer.Style, pathData(layer.Shape, points, place(layer.Floor, x, y))})
		stride := 1
		if len(points) > mostMarkers {
			stride = len(points) / 8
		}
		for i := 0; layer.Marker != "" && i < len(points); i += stride {
			l.Markers = append(l.Markers, Marker{layer.Style, share(points[i].X), share(points[i].Y)})
		}
	}
	return l
}

// stripes goes up through the zones, and lifts a name that would touch the one below.
func (p Plot) stripes(y ruler) (stripes []Stripe) {
	name := math.Inf(1)
	for i, zone := range p.Zones {
		top, bottom := 0.0, 1-y.at(zone.From)
		if i+1 < len(p.Zones) {
			top = 1 - y.at(p.Zones[i+1].From)
		}
		name = min((top+bottom)/2, name-0.6*labelHeight/float64(p.Height))
		stripes = append(stripes, Stripe{zone.Name, share(name), extent(top, bottom)})
	}
	return stripes
}

// place returns the points as fractions of the box, from its top left corner.
func place(points []Point, x, y ruler) []Point {
	placed := make([]Point, len(points))
	for i, p := range points {
		placed[i] = Point{x.at(p.X), 1 - y.at(p.Y)}
	}
	return placed
}

func pathData(shape Shape, points, floor []Point) string {
	var p pen
	for from, to := 0, 0; from < len(points); from = to + 1 {
		for to = from; to < len(points) && !math.IsNaN(points[to].Y); {
			to++
		}
		switch stretch := points[from:to]; shape {
		case Dots:
			for i := range stretch {
				p.stroke(stretch[i : i+1])
			}
		case Area:
			back := thin(floor[from:to])
			slices.Reverse(back)
			p.stroke(append(thin(stretch), back...))
		default:
			p.stroke(thin(stretch))
		}
	}
	return string(p)
}

// thin keeps a line's ends and, in each column, its highest and lowest point.
func thin(points []Point) (kept []Point) {
	for from, to := 0, 0; from < len(points); from = to {
		column, low, high := math.Floor(points[from].X*columns), from, from
		for to = from + 1; to < len(points) && math.Floor(points[to].X*columns) == column; to++ {
			if points[to].Y < points[low].Y {
				low = to
			}
			if points[to].Y > points[high].Y {
				high = to
			}
		}
		chosen := []int{low, high}
		if from == 0 {
			chosen = append(chosen, 0)
		}
		if to == len(points) {
			chosen = append(chosen, to-1)
		}
		slices.SortFunc(chosen, cmp.Compare)
		for _, i := range slices.Compact(chosen) {
			kept = append(kept, points[i])
		}
	}
	return kept
}

// pen writes a path's data in whole steps, each from the point before.
type pen []byte

func (p *pen) stroke(points []Point) {
	var x, y int64
	for i, point := range points {
		toX, toY := int64(math.Round(point.X*side)), int64(math.Round(point.Y*side))
		*p = strconv.AppendInt(append(*p, "Ml "[min(i, 2)]), toX-x, 10)
		*p = strconv.AppendInt(append(*p, ' '), toY-y, 10)
		x, y = toX, toY
	}
	if len(points) == 1 {
		*p = append(*p, "h.1"...) // browsers differ on whether a stroke of no length has ends
	}
}
