package results

import (
	"time"
)

// Format is the version of a results folder's layout.
const Format = 1

// Summary is summary.json.
type Summary struct {
	Format   int    `json:"format"`
	Name     string `json:"name"`
	Engine   string `json:"engine"`
	Complete bool   `json:"complete"`
	Error    string `json:"error,omitempty"` // why it is not complete

	Versions Versions `json:"versions"`
	Host     *Host    `json:"host"` // null for a simulation, whose results do not depend on it

	CacheModel string `json:"cache_model"`
	Seed       uint64 `json:"seed"`
	Speed      Number `json:"speed"`
	Duration   Number `json:"duration_s"` // from the start of the run to its end

	Totals   Totals        `json:"totals"`
	Own      Own           `json:"own,omitempty"`
	Fidelity Fidelity      `json:"fidelity"`
	Expect   []Expectation `json:"expect,omitempty"`
	// Notes tell in words what a reader of the figures must know.
	Notes []string `json:"notes"`
	// Trust tells how far the predictions have been found from the simulator.
	Trust []string `json:"trust,omitempty"`
}

// Versions says what made the results.
type Versions struct {
	Ccnemu string `json:"ccnemu"`
	Go     string `json:"go"`
}

// Host describes the machine of a kernel run.
type Host struct {
	Name    string    `json:"name"`
	Kernel  string    `json:"kernel"`
	Arch    string    `json:"arch"`
	Cores   int       `json:"cores"`
	Workers int       `json:"workers,omitempty"`
	Started time.Time `json:"started"`
	Wall    Number    `json:"wall_s"`
	// Settings is a pointer so that a Host can be compared.
	Settings *Settings `json:"settings,omitempty"`
}

// Settings holds the host's sysctls that reach a lab's programs, by name.
type Settings map[string]string

// Totals sums up the downloads and the links, after the warm-up.
type Totals struct {
	Downloads int `json:"downloads"`
	Delivery
	Failures        map[string]int `json:"failures"` // by status
	Bytes           int64          `json:"bytes"`
	Retransmissions int64          `json:"retransmissions"`
	HitRatio        Number         `json:"hit_ratio"`       // chunks that came from a cache
	CacheHitRatio   Number         `json:"cache_hit_ratio"` // hits over requests, at all caches
	PathStretch     Number         `json:"path_stretch"`
	Steady          *bool          `json:"steady"` // every cache had settled
	Frames          uint64         `json:"frames"` // delivered, on all links
	Drops           uint64         `json:"drops"`
	// TooShort says that chance moves the mean time too much for a confidence interval.
	TooShort bool `json:"too_short"`
	Spread
	MeanAge Number `json:"mean_age_s"` // of the chunks that tell when they were made
	// Throughput is of the Data frames that reached the consumers in the measured time.
	Throughput Number `json:"throughput_bps"`
	FlowTotals
	// The shares of the payload that came from a cache, and of the downloads whose every chunk did.
	ByteHitRatio     Number `json:"byte_hit_ratio"`
	DownloadHitRatio Number `json:"download_hit_ratio"`
}

// Fidelity is the verdict on whether the host kept up.
type Fidelity struct {
	OK      bool     `json:"ok"`
	Reasons []string `json:"reasons"` // why not, each with its cure
	Checks  []Check  `json:"checks,omitempty"`
}

// Check is the worst value of one of the verdict's measures.
type Check struct {
	Name  string `json:"name"`
	Value Number `json:"value"`
	Limit Number `json:"limit"`
	Where string `json:"where,omitempty"`
	OK    bool   `json:"ok"`
}

// Expectation is the outcome of one of the scenario's expectations.
type Expectation struct {
	What  string `json:"what"`
	Got   string `json:"got"`
	OK    bool   `json:"ok"`
	Place string `json:"-"` // in the scenario's file
}
