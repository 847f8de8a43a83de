package xdm

import (
	"cmp"
	"runtime"
	"sync"
	"weak"
)

// Series is a run of trees that each stand for one record of a long document. They lie together in document order,
// sorted by their keys, whenever they were built. A key has one tree for as long as any of its nodes is in use.
type Series struct {
	order   uint64
	compare func(a, b string) int

	mutex sync.Mutex
	trees map[string]weak.Pointer[Tree]
}

// member is where a tree lies in its series.
type member struct {
	series *Series
	key    string
}

func (m *member) compare(other *member) int {
	return cmp.Compare(m.series.compare(m.key, other.key), 0)
}

// NewSeries returns an empty series whose keys are ordered by compare.
func NewSeries(compare func(a, b string) int) *Series {
	return &Series{order: treesFinished.Add(1), compare: compare, trees: map[string]weak.Pointer[Tree]{}}
}

// Root returns the root of a key's tree, which it has built if there is none. One goroutine at a time may call it.
func (s *Series) Root(key string, build func() (*Node, error)) (*Node, error) {
	s.mutex.Lock()
	tree := s.trees[key].Value()
	s.mutex.Unlock()
	if tree != nil {
		return &tree.Nodes[0], nil
	}
	root, err := build()
	if err != nil {
		return nil, err
	}
	root.tree.order, root.tree.member = s.order, &member{s, key}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.trees[key] = weak.Make(root.tree)
	runtime.AddCleanup(root.tree, s.forget, key)
	return root, nil
}

func (s *Series) forget(key string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.trees[key].Value() == nil {
		delete(s.trees, key)
	}
}
