package chart

// Strips is named rows on one horizontal axis. The names are ordinary text, so they can wrap.
type Strips struct {
	Title string
	X     Axis
	// Guides are numbers to mark in every row.
	Guides []float64
	Rows   []Strip
}

// Strip is a row of marks, or of events, with a Value written after it.
type Strip struct {
	Name, Value string
	Marks       []Mark
	Events      []float64
}

// Mark is a marker, perhaps on a line over a Range and in a Box, each of two numbers.
type Mark struct {
	Style
	At         float64
	Range, Box []float64
}

// StripsLayout is strips in the terms of SVG.
type StripsLayout struct {
	Across []Label
	Guides []string
	Rows   []StripLayout
}

// StripLayout is a row in place. Events is a path in a box of [side] by [side].
type StripLayout struct {
	Name, Value, Events string
	Height              int
	Marks               []MarkLayout
}

// MarkLayout is a mark in place.
type MarkLayout struct {
	Marker
	Range, Box *Extent
}

// Layout places the rows' parts. The marks of a row lie one below the other, so that none hides another.
func (s Strips) Layout() (l StripsLayout) {
	axis := s.X.Including(s.Guides...)
	for _, row := range s.Rows {
		axis = axis.Including(row.Events...)
		for _, m := range row.Marks {
			axis = axis.Including(m.At).Including(m.Range...)
		}
	}
	margin := 0.04
	if axis.Scale == Dates {
		margin = 0.005
	}
	x := axis.ruler(margin)
	l.Across = x.across(narrowChars) // the names take the rest
	for _, guide := range s.Guides {
		l.Guides = append(l.Guides, share(x.at(guide)))
	}
	for _, row := range s.Rows {
		placed := StripLayout{Name: row.Name, Value: row.Value, Height: 18 + 7*max(1, len(row.Marks))}
		var events pen
		for _, event := range row.Events {
			events.stroke([]Point{{x.at(event), 0.2}, {x.at(event), 0.8}})
		}
		for i, m := range row.Marks {
			y := (9 + 7*(float64(i)+0.5)) / float64(placed.Height)
			placed.Marks = append(placed.Marks, MarkLayout{Marker{m.Style, share(x.at(m.At)), share(y)}, x.between(m.Range), x.between(m.Box)})
		}
		placed.Events = string(events)
		l.Rows = append(l.Rows, placed)
	}
	return l
}

func (r ruler) between(ends []float64) *Extent {
	if len(ends) == 0 {
		return nil
	}
	return new(extent(r.at(ends[0]), r.at(ends[1])))
}
