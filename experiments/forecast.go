package experiments

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/ccnemu/ccnemu/experiments/internal/analysis"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// Forecast is what the models say of a scenario. Nothing in it is measured.
type Forecast struct {
	Name      string               `json:"name"`
	Delivery  []deliveryForecast   `json:"delivery"`
	Links     []linkForecast       `json:"links"`
	Caches    []cacheForecast      `json:"caches"`
	LongFlows []analysis.LongFlows `json:"long_flows"`
	Multipath *multipathForecast   `json:"multipath"`
	Notes     []string             `json:"notes"`
}

type deliveryForecast struct {
	Node    string     `json:"node"`
	Prefix  string     `json:"prefix"`
	Mean    Number     `json:"mean_time_s"`
	Classes []perClass `json:"classes"`
}

type perClass struct {
	Class topo.Class `json:"class"`
	Value Number     `json:"value"`
}

type linkForecast struct {
	From string    `json:"from"`
	To   string    `json:"to"`
	Rate topo.Rate `json:"rate_bps"`
	Load Number    `json:"load"`
}

type cacheForecast struct {
	Node    string     `json:"node"`
	Prefix  string     `json:"prefix"`
	Miss    Number     `json:"miss_ratio"` // over all the node's catalogs
	Classes []perClass `json:"classes"`
}

type multipathForecast struct {
	Upper  Number          `json:"upper_bound_bps"`
	Lower  Number          `json:"lower_bound_bps"`
	Given  Number          `json:"given_splits_bps"`
	Splits []splitForecast `json:"splits"`
}

type splitForecast struct {
	Node   string `json:"node"`
	Prefix string `json:"prefix"`
	Via    string `json:"via"`
	Ratio  Number `json:"optimal_ratio"`
}

var forecastClasses = []topo.Class{1, 2, 3, 4, 5, 10, 100, 1000}

func byClass(c *topo.Catalog, value func(topo.Class) float64) (classes []perClass) {
	for _, k := range forecastClasses {
		if k <= c.Classes {
			classes = append(classes, perClass{k, Number(value(k))})
		}
	}
	return classes
}

// Predict solves the models for a scenario as it stands before any event.
func Predict(s *topo.Scenario) *Forecast {
	p := analysis.Predict(s)
	f := &Forecast{
		Name: s.Name, Delivery: []deliveryForecast{}, Links: []linkForecast{}, Caches: []cacheForecast{},
		LongFlows: append([]analysis.LongFlows{}, p.LongFlows()...), Notes: append([]string{}, p.Warnings()...),
	}
	for i, node := range s.Nodes {
		id := topo.NodeID(i)
		for j := range s.Catalogs {
			c, catalog := topo.CatalogID(j), &s.Catalogs[j]
			if p.Demand(id, c) > 0 {
				f.Delivery = append(f.Delivery, deliveryForecast{node.Name, catalog.Prefix, Number(p.MeanDeliveryTime(id, c)),
					byClass(catalog, func(k topo.Class) float64 { return p.DeliveryTime(id, c, k) })})
			}
			if node.Cache.Size != (topo.Amount{}) && !slices.Contains(catalog.At, id) && !math.IsNaN(p.Miss(id, c, 1)) {
				f.Caches = append(f.Caches, cacheForecast{node.Name, catalog.Prefix, Number(p.NodeMiss(id)),
					byClass(catalog, func(k topo.Class) float64 { return p.Miss(id, c, k) })})
			}
		}
	}
	for port := range s.NumPorts() {
		if p.Load[port] > 0 {
			f.Links = append(f.Links, linkForecast{s.Nodes[s.From(port)].Name, s.Nodes[s.To(port)].Name, s.Direction(port).Rate, Number(p.Load[port])})
		}
	}
	f.addMultipath(s, p)
	if len(s.Events) > 0 {
		f.Notes = append(f.Notes, "The models describe the network before any event.")
	}
	if len(s.Consumers) == 0 {
		f.Notes = append(f.Notes, "The scenario has no consumers, so there is nothing to predict.")
	}
	return f
}

func (f *Forecast) addMultipath(s *topo.Scenario, p *analysis.Prediction) {
	optimum, err := p.Optimum()
	if err != nil {
		f.Notes = append(f.Notes, fmt.Sprintf("There are no optimal splits, because %v.", err))
	}
	if optimum == nil || len(s.Consumers) == 0 {
		return
	}
	f.Multipath = &multipathForecast{Upper: Number(optimum.Upper), Lower: Number(optimum.Lower), Given: Number(optimum.Given)}
	for c, table := range optimum.Splits {
		for id, hops := range table {
			for _, h := range hops {
				if len(hops) > 1 {
					f.Multipath.Splits = append(f.Multipath.Splits, splitForecast{s.Nodes[id].Name, s.Catalogs[c].Prefix, s.Nodes[s.To(h.Port)].Name, Number(h.Weight)})
				}
			}
		}
	}
	if slices.ContainsFunc(f.Delivery, func(d deliveryForecast) bool { return math.IsNaN(float64(d.Mean)) }) {
		f.Notes = append(f.Notes, "The closed form has no value for downloads whose route splits.")
	}
}

// classTable starts a table with a column for each of forecastClasses, and returns a function that adds a row.
func classTable(format func(Number) string) (*text.Table, func(node, prefix string, all Number, classes []perClass)) {
	headings := []string{"<node", "<prefix", "all"}
	for _, k := range forecastClasses {
		headings = append(headings, fmt.Sprint("class ", k))
	}
	table := text.NewTable(headings...)
	return table, func(node, prefix string, all Number, classes []perClass) {
		cells := append([]string{node, prefix, format(all)}, slices.Repeat([]string{text.Missing}, len(forecastClasses))...)
		for i, c := range classes {
			cells[3+i] = format(c.Value)
		}
		table.Add(cells...)
	}
}

// Print writes the forecast for a reader.
func (f *Forecast) Print(w io.Writer) {
	fmt.Fprintf(w, "%s: predicted by the models; nothing was run\n", f.Name)
	delivery, add := classTable(seconds)
	for _, d := range f.Delivery {
		add(d.Node, d.Prefix, d.Mean, d.Classes)
	}
	delivery.Print(w, "Mean delivery time in the long run")
	caches, add := classTable(percent)
	for _, c := range f.Caches {
		add(c.Node, c.Prefix, c.Miss, c.Classes)
	}
	caches.Print(w, "Miss ratio")
	links := text.NewTable("<link", "rate", "load")
	for _, l := range f.Links {
		links.Add(l.From+" -> "+l.To, text.Rate(float64(l.Rate)), percent(l.Load))
	}
	links.Print(w, "Load of the Poisson arrivals")
	flows := text.NewTable("<node", "<prefix", "<control", "flows", "max-min rate", "empty rtt", "used", "queue", "window", "least ICP timer")
	for _, l := range f.LongFlows {
		flows.Add(l.Node, l.Prefix, string(l.Control), strconv.Itoa(l.Flows), text.Rate(float64(l.Rate)), seconds(l.RoundTrip),
			percent(l.Utilization), text.Fixed(float64(l.Queue), 1), text.Fixed(float64(l.Window), 1), seconds(l.MinTimer))
	}
	flows.Print(w, "The listed downloads as long flows, all at once")
	if m := f.Multipath; m != nil {
		splits := text.NewTable("<node", "<prefix", "<via", "share")
		for _, s := range m.Splits {
			splits.Add(s.Node, s.Prefix, s.Via, percent(s.Ratio))
		}
		splits.Print(w, "Optimal split of Interests")
		text.Paragraph(w, "  ", fmt.Sprintf("Long flows get %s in all with these splits, and %s if each could be routed by itself. The scenario's own strategies give %s, with balance taken as an even split.",
			text.Rate(float64(m.Lower)), text.Rate(float64(m.Upper)), text.Rate(float64(m.Given))))
	}
	for _, note := range f.Notes {
		fmt.Fprintln(w)
		text.Paragraph(w, "Note: ", note)
	}
}

// WriteFluid writes the fluid models of the long flows over some time, as CSV.
func (f *Forecast) WriteFluid(w io.Writer, span time.Duration) error {
	const points = 2000
	out := csv.NewWriter(w)
	_ = out.Write([]string{"time_s", "node", "prefix", "control", "window", "rate_pps", "queue_packets"})
	for _, l := range f.LongFlows {
		if l.Trajectory == nil {
			continue
		}
		next := 0.0
		for s := range l.Trajectory {
			if s.Time > span.Seconds() {
				break
			}
			if s.Time >= next {
				next += span.Seconds() / points
				_ = out.Write([]string{
					Number(s.Time).String(), results.Escape(l.Node), l.Prefix, string(l.Control),
					Number(l.Bottleneck.Window(s)).String(), Number(s.Rate).String(), Number(s.Queue).String(),
				})
			}
		}
	}
	out.Flush()
	return out.Error()
}
