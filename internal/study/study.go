// Package study holds a scenario's key sweep: what to vary, what to measure and what to draw.
// Package topo reads it, and package sweep carries it out.
package study

// Study is the key sweep. Whatever the file leaves out is zero.
type Study struct {
	Engine    string     `json:"-"`
	Seeds     int64      `json:"-"`
	Keep      Keep       `json:"keep,omitempty"`
	Precision *Precision `json:"precision,omitempty"`
	Keys      []Key      `json:"vary,omitempty"`
	Metrics   []Metric   `json:"metrics,omitempty"`
	Figures   []Figure   `json:"figures,omitempty"`
	// Accept has words of the warnings that figures need not mark.
	Accept []string `json:"accept,omitempty"`
}

// Keep says how much of each run's results stays on disk.
type Keep string

// The choices. A sweep that says nothing keeps all.
const (
	KeepAll    Keep = "all"
	KeepNeeded Keep = "needed"
)

// Place is where something is written, as file:line:column.
type Place string

// Precision asks for more seeds until a metric's interval is narrow enough at every point.
type Precision struct {
	Metric   string  `json:"metric"`
	Within   float64 `json:"within"` // half the interval, as a share of the mean
	MaxSeeds int64   `json:"max_seeds"`
	Place    Place   `json:"-"`
}

// Key is a path of the scenario, with the values that it takes.
type Key struct {
	Path   string  `json:"path"`
	Label  string  `json:"label,omitempty"`
	Values []Value `json:"values"`
	// Baseline is the label or the text of the value that the others are compared with.
	Baseline string `json:"baseline,omitempty"`
	Place    Place  `json:"-"`
}

// Value is one value of a key, as YAML on one line.
type Value struct {
	Text  string `json:"text"`
	Label string `json:"label,omitempty"`
}

// Metric is one number from each run's results, in the language of expect.
type Metric struct {
	Name  string   `json:"name"`
	Label string   `json:"label,omitempty"`
	Of    string   `json:"of,omitempty"`    // empty if only a built-in metric's label changes
	Where []string `json:"where,omitempty"` // each as column=value
	Stat  string   `json:"stat,omitempty"`
	Place Place    `json:"-"`
}

// Figure plots a metric. X, Lines and Panels are paths of keys.
type Figure struct {
	Name   string    `json:"name,omitempty"`
	X      string    `json:"x,omitempty"`
	Y      string    `json:"y"`
	Lines  string    `json:"lines,omitempty"`
	Panels string    `json:"panels,omitempty"`
	LogX   *bool     `json:"log_x,omitempty"`
	LogY   bool      `json:"log_y,omitempty"`
	XRange []float64 `json:"x_range,omitempty"`
	YRange []float64 `json:"y_range,omitempty"`
	Place  Place     `json:"-"`
}
