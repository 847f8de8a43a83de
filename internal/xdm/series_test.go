package xdm

import (
	"runtime"
	"strings"
	"testing"
)

func TestSeriesKeepsOnlyTheTreesInUse(t *testing.T) {
	series, built := NewSeries(strings.Compare), 0
	root := func(key string) *Node {
		node, _ := series.Root(key, func() (*Node, error) {
			built++
			return NewLeaf(TextKind, Name{}, key), nil
		})
		return node
	}
	kept, between, dropped := root("b"), NewLeaf(TextKind, Name{}, "other"), root("a").Tree().ID()
	runtime.GC()
	if root("b") != kept || built != 2 {
		t.Error("a tree in use was built again")
	}
	again := root("a")
	if built != 3 || again.Tree().ID() != dropped {
		t.Errorf("%d trees were built; the last has the id %s, want %s", built, again.Tree().ID(), dropped)
	}
	if CompareOrder(again, kept) != -1 || CompareOrder(again, between) != CompareOrder(kept, between) {
		t.Error("the trees do not lie together in the order of their keys")
	}
}
