package renewal

// mostShortfall keeps a stream that is exactly periodic from dividing by zero.
const mostShortfall = 1 - 1e-9

// solveFixedStay is FIFO and random eviction, where hits do not lengthen an item's stay.
//
// During a stay, the stream that began it sends fewer requests than its rate says, because of its dead time.
// By that shortfall, it finds the item missing more often than a look at a random moment would.
func (c Cache) solveFixedStay(inputs []Input) (held float64) {
	for i := range inputs {
		in := &inputs[i]
		if c.Timer == Memoryless {
			in.followers = in.followersWithinRandom(c.Time)
		} else {
			in.followers = in.followersWithin(c.Time)
		}
		in.shortfall = c.Admit * min(in.Rate*c.Time-in.followers, mostShortfall)
	}
	if len(inputs) > 1 {
		c.letOthersStepIn(inputs)
	}
	odds := c.odds(inputs...)
	for i := range inputs {
		in := &inputs[i]
		in.Miss = min(1, 1/((1+odds)*(1-in.shortfall)))
	}
	return odds / (1 + odds)
}

// odds returns the time for which some inputs make the cache hold the item, over the time for which it does not.
func (c Cache) odds(inputs ...Input) (odds float64) {
	for i := range inputs {
		odds += c.Admit * inputs[i].Rate * c.Time / (1 - inputs[i].shortfall)
	}
	return odds
}

// letOthersStepIn takes a part of each input's shortfall back. Before a request, its stream has been
// quiet for longer than one stay. So the other streams have more often found the item missing, and fetched it.
//
// This is exact for a periodic stream beside a Poisson one, or beside its like, if their period is two stays or more.
func (c Cache) letOthersStepIn(inputs []Input) {
	var allOdds, allLate float64
	for i := range inputs {
		in := &inputs[i]
		var late float64
		if c.Timer == Memoryless {
			late = in.lateFollowersRandom(c.Time)
		} else {
			late = in.lateFollowers(c.Time)
		}
		const most = 0.5 // for a period of two stays
		in.lateShortfall = c.Admit * max(-most, min(in.Rate*c.Time-late, most))
		odds := c.odds(*in)
		allOdds += odds
		allLate += odds * in.lateShortfall
	}
	for i := range inputs {
		in := &inputs[i]
		own := c.odds(*in)
		others := allOdds - own
		if others <= 1e-9*own {
			continue
		}
		othersHold := others / (1 + others)
		// The same happens to the others in turn, and so on.
		echo := 1 / (1 - (allLate-own*in.lateShortfall)/others)
		in.shortfall = min(in.shortfall-in.lateShortfall*othersHold*echo, mostShortfall)
	}
}
