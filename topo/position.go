package topo

import (
	"errors"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Position is where figures draw a node, in any unit. Y points up. It has no effect on a run.
type Position struct{ X, Y float64 }

func positionCodec() codec[Position] {
	const farthest = 1e12
	coordinate := number(-farthest, farthest)
	list := listOf(coordinate)
	return codec[Position]{
		shape: arrayShape(coordinate.shape),
		write: func(p Position) *doc.Node { return list.write([]float64{p.X, p.Y}) },
		read: func(n *doc.Node) (Position, error) {
			values, err := list.read(n)
			if err != nil {
				return Position{}, err
			}
			if len(values) != 2 {
				return Position{}, errors.New("a position has two numbers; write it as [x, y]")
			}
			return Position{values[0], values[1]}, nil
		},
	}
}
