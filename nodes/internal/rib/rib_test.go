package rib

import (
	"slices"
	"testing"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

func TestARegistrationIsOneForEachNodeFaceAndOrigin(t *testing.T) {
	var table Table
	a, b := wire.Name("a"), wire.Name("b")
	first, client, elsewhere := Registration{Node: 1, Face: 5}, Registration{Node: 1, Face: 5, Origin: 65}, Registration{Node: 2, Face: 5}
	dearer := Registration{Node: 1, Face: 5, Cost: 9}
	for _, step := range []struct {
		Change
		want  []Registration
		total int
	}{
		{Change{Add, a, first}, []Registration{first}, 1},
		{Change{Add, b, first}, []Registration{first}, 2},
		{Change{Add, a, client}, []Registration{first, client}, 3},
		{Change{Add, a, elsewhere}, []Registration{first, client, elsewhere}, 4},
		{Change{Add, a, dearer}, []Registration{dearer, client, elsewhere}, 4},
		{Change{Withdraw, a, first}, []Registration{client, elsewhere}, 3},
		{Change{ForgetNode, nil, first}, []Registration{elsewhere}, 1},
	} {
		before := table.Version()
		table.Apply(step.Change)
		if !slices.Equal(table.At(a), step.want) || table.Len() != step.total || table.Version() == before {
			t.Fatalf("after %+v: %+v of %d", step.Change, table.At(a), table.Len())
		}
	}
	if left := slices.Collect(table.Prefixes()); len(left) != 1 {
		t.Errorf("the prefixes %q are left", left)
	}
}
