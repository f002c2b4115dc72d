package renewal

import "math"

// negligibleRate is where a stream counts as having ended. Its gaps would overflow not far below.
const negligibleRate = 1e-100

// Misses returns the stream that the cache passes on, from inputs that it has solved.
func (c Cache) Misses(inputs []Input) Stream {
	out := Stream{stay: c.Time, copyDown: c.CopyDown && c.Admit < 1}
	for i := range inputs {
		out.Rate += inputs[i].Rate * inputs[i].Miss
	}
	if out.Rate < negligibleRate {
		return Stream{}
	}
	p := c.pause(inputs, out.Rate)
	if c.Admit >= 1 {
		wait := max(0, 1/out.Rate-p.meanDead())
		out.quick, out.quickShare = newGap(p.dead+wait, p.dead, p.ramp), 1-p.longerShare
		out.fitSlow(p.dead+p.longer, p.ramp)
		return out
	}

	// After a miss that was not admitted, the next request passes too. It comes soon, unless a cache below has kept the item.
	var soon, deadBelow float64
	out.quick, soon, deadBelow = nextRequest(inputs, out.Rate)
	if c.CopyDown {
		soon = 1
	}
	out.quickShare = (1 - c.Admit) * soon
	admitted := 1.0 // of the slow gaps
	if out.quickShare < 1 {
		admitted = c.Admit / (1 - out.quickShare)
	}
	out.fitSlow(admitted*p.meanDead()+(1-admitted)*deadBelow, admitted*p.ramp)
	return out
}

// A pause is what follows a miss that was admitted: a dead time, which in some cases is longer, and a ramp.
type pause struct {
	dead, ramp          float64
	longer, longerShare float64
}

func (p pause) meanDead() float64 { return p.dead + p.longerShare*p.longer }

// pause is the item's stay, and whatever is left of the inputs' own dead times when that ends.
// An input's dead time parts two misses only if both come from that input, so it counts by the square of the input's share.
func (c Cache) pause(inputs []Input, missRate float64) (p pause) {
	var left, leftSquares float64
	for i := range inputs {
		in := &inputs[i]
		share := in.Rate * in.Miss / missRate
		add := func(g gap, gapShare float64) {
			dead, ramp := c.leftOf(g, in)
			weight := share * share * gapShare
			left += weight * dead
			leftSquares += weight * dead * dead
			p.ramp += weight * ramp
		}
		m := in.sent.afterMiss()
		add(m.quick, m.quickShare)
		add(m.slow, 1-m.quickShare)
	}
	if leftSquares > 0 {
		// One length and its share stand for them all, with the same mean and variance.
		p.longer = leftSquares / left
		p.longerShare = min(1, left/p.longer)
	}
	switch c.Timer {
	case SinceRequest:
		p.dead = c.Time
		// Hits prolong the stay. This ramp gives the gaps about the variance that they have under Poisson requests.
		if recent := 1 - inputs[0].silent*inputs[0].othersSilent; recent > 0 {
			hitRatio := max(0, 1-missRate/totalRate(inputs))
			p.ramp += min(1, hitRatio/recent) * c.Admit * missRate * c.Time * c.Time / 2
		}
	case SinceInsertion:
		p.dead = c.Time
	case Memoryless:
		p.ramp = max(0, p.ramp+c.Time)
	}
	return p
}

// leftOf returns what remains of an input's dead time and ramp when a stay ends.
func (c Cache) leftOf(g gap, in *Input) (dead, ramp float64) {
	switch c.Timer {
	case SinceRequest:
		return leftAfter(c.Time, g.dead, g.ramp)
	case SinceInsertion:
		// Each hit during the stay has started the input's dead time again.
		return leftAfter(c.Time, g.dead*(1+in.followers), g.ramp)
	case Memoryless:
	}
	// The stay and the dead time run side by side, and overlap by this much.
	overlap := c.Time * gap{dead: g.dead, wait: g.ramp}.outlasts(c.Time)
	return g.dead, g.ramp - overlap
}

// leftAfter returns what remains of a dead time and of the ramp after it, when some time has passed.
func leftAfter(time, dead, ramp float64) (deadLeft, rampLeft float64) {
	if time <= dead || ramp == 0 {
		return max(0, dead-time), ramp
	}
	return 0, ramp * math.Exp((dead-time)/ramp)
}

// nextRequest describes the time from a miss to the next request of any input.
// With the probability soon it is the quick gap. Otherwise it is a slow one, with about the given dead time.
func nextRequest(inputs []Input, missRate float64) (quick gap, soon, deadBelow float64) {
	rate := totalRate(inputs)
	var mean, dead, ramp, late float64
	for i := range inputs {
		in := &inputs[i]
		share, others := in.Rate*in.Miss/missRate, rate-in.Rate
		ownQuick := in.afterMiss().quickShare
		pace := 1/in.quick.mean() + others
		// Where this input pauses, the others may still send a request soon.
		comesSoon := ownQuick + (1-ownQuick)*others/pace
		soon += share * comesSoon
		mean += share * comesSoon / pace
		dead += share * share * in.quick.dead
		ramp += share * share * in.quick.ramp
		late += share * (1 - comesSoon)
		deadBelow += share * (1 - comesSoon) * in.slow.dead
	}
	if soon == 0 {
		return gap{wait: 1 / rate}, 0, deadBelow
	}
	if late > 0 {
		deadBelow /= late
	}
	return newGap(mean/soon, dead, ramp), min(soon, 1), deadBelow
}
