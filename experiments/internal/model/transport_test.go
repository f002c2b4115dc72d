package model

import "testing"

func TestICPFillsTheLinkOnlyAboveItsMinimumTimer(t *testing.T) {
	m := ICP{Bottleneck: Bottleneck{Capacity: 5000, RoundTrip: 0.002, Flows: 1}, Eta: 1, Beta: 0.5}
	within(t, "τ_min", []float64{m.MinTimer()}, []float64{0.002 + 18.0/5000}, 1e-12)
	m.Timer = 0.0025
	if utilization, _, _ := m.Settled(); utilization > 0.95 {
		t.Errorf("a short timer uses %v of the link", utilization)
	}
	m.Timer = 1.01 * m.MinTimer()
	utilization, queue, _ := m.Settled()
	if least, most := m.queueBounds(); utilization < 0.99 || queue < least || queue > most {
		t.Errorf("a long timer uses %v of the link, with a queue of %v outside %v to %v", utilization, queue, least, most)
	}
}

func TestRAAQMEquationsSettleAtEq77(t *testing.T) {
	m := RAAQM{Bottleneck: Bottleneck{Capacity: 1250, RoundTrip: 0.02, Flows: 10}, Eta: 1, Beta: 0.2, PMin: 1e-5, PMax: 0.2}
	const spread = 0.5
	want, probability := m.equilibrium(spread)
	delay := m.delay(want)
	within(t, "eq. 7.7", []float64{probability, want.Queue / m.Capacity},
		[]float64{100 / (0.2 * delay * delay * 1250 * 1250), (probability - 1e-5) * spread / (0.2 - 1e-5)}, 1e-9)
	for s := range m.Trajectory(spread) {
		if s.Time > 200 {
			within(t, "the trajectory's end", []float64{s.Rate / 125, s.Queue / want.Queue}, []float64{1, 1}, 0.01)
			break
		}
	}
	_, queue, window := m.Settled()
	settled, _ := m.equilibrium(m.Spread())
	within(t, "against the last round trips", []float64{window, queue}, []float64{7.07, settled.Queue}, 0.01)
}
