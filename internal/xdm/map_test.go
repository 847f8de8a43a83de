package xdm

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// TestMapVersionsAreIndependent changes random earlier versions, and compares every version with a Go map.
func TestMapVersionsAreIndependent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	versions, models := []*Map{{}}, []map[Integer]Item{{}}
	for step := range 1500 {
		from := max(0, len(versions)-1-random.IntN(3))
		m, model, key := versions[from], maps.Clone(models[from]), Integer(random.IntN(200))
		switch value := (Sequence{Integer(step)}); random.IntN(3) {
		case 0:
			m = m.Remove(key)
			delete(model, key)
		case 1:
			m, model[key] = m.Put(key, value), value[0]
		default:
			builder := m.Builder()
			builder.Set(key, value)
			builder.Set(key+1, value)
			m, model[key], model[key+1] = builder.Finish(), value[0], value[0]
		}
		versions, models = append(versions, m), append(models, model)
	}
	for i, m := range versions {
		got := map[Integer]Item{}
		for key := range m.All {
			value, _ := m.Get(key)
			got[key.(Integer)] = value[0]
		}
		if !maps.Equal(got, models[i]) || m.Len() != len(got) {
			t.Fatalf("version %d is %v with length %d, want %v", i, got, m.Len(), models[i])
		}
	}
}

func TestMapKeepsTheOrderOfInsertion(t *testing.T) {
	m := &Map{}
	for _, key := range []String{"z", "a", "m", "b", "z"} {
		m = m.Put(key, nil)
	}
	var got []Atomic
	for key := range m.Remove(String("a")).Put(String("a"), nil).All {
		got = append(got, key)
	}
	if want := []Atomic{String("z"), String("m"), String("b"), String("a")}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestKeysWithOneHashStayApart(t *testing.T) {
	a, b := &mapEntry{same: TextKey("a"), hash: 7}, &mapEntry{same: TextKey("b"), hash: 7}
	root := trie{}.put(a, 0, nil).put(b, 0, nil)
	if root.get(a.same, 7) != a || root.get(b.same, 7) != b || root.get(TextKey("c"), 7) != nil {
		t.Error("colliding keys are confused")
	}
	if rest := root.without(a, 0); rest.get(a.same, 7) != nil || rest.get(b.same, 7) != b {
		t.Error("removing one colliding key disturbs the other")
	}
}
