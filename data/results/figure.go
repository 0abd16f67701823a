package results

// Figure says how to draw a chart from a stored table, so that the report needs
// to know nothing about the study that wrote it.
type Figure struct {
	Title string `json:"title"`
	Table string `json:"table"`
	// X and each of Y name columns. A text column as X gives categories.
	X Axis   `json:"x"`
	Y []Axis `json:"y"`
	// Series names the columns whose values tell the lines apart, and Panels
	// those that each get a chart of their own.
	Series []string `json:"series,omitempty"`
	Panels []string `json:"panels,omitempty"`
	// Slopes adds each line's fitted slope on logarithmic axes to its name.
	Slopes bool `json:"slopes,omitempty"`
}

// Axis is a column and how to show it. The first of several Y axes gives the label and the scale.
type Axis struct {
	Column string `json:"column"`
	Label  string `json:"label,omitempty"`
	Log    bool   `json:"log,omitempty"`
}
