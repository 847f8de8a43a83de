package diff

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// sketch is a mutable tree. A node without a name is text, a comment or an instruction, held as markup.
type sketch struct {
	name, markup string
	attributes   []string
	children     []*sketch
}

func (s *sketch) String() string {
	if s.name == "" {
		return s.markup
	}
	var text strings.Builder
	fmt.Fprintf(&text, "<%s %s>", s.name, strings.Join(s.attributes, " "))
	for _, child := range s.children {
		text.WriteString(child.String())
	}
	return text.String() + "</" + s.name + ">"
}

func (s *sketch) clone() *sketch {
	c := &sketch{name: s.name, markup: s.markup, attributes: slices.Clone(s.attributes)}
	for _, child := range s.children {
		c.children = append(c.children, child.clone())
	}
	return c
}

func (s *sketch) elements() []*sketch {
	if s.name == "" {
		return nil
	}
	found := []*sketch{s}
	for _, child := range s.children {
		found = append(found, child.elements()...)
	}
	return found
}

type sketcher struct{ *rand.Rand }

func pick[T any](r sketcher, choices ...T) T { return choices[r.IntN(len(choices))] }

func (r sketcher) attributes() []string {
	all := []string{
		fmt.Sprintf(`id="%d"`, r.IntN(6)), fmt.Sprintf(`p:x="%d&#10;"`, r.IntN(3)), fmt.Sprintf(`xml:id="i%d"`, r.IntN(40)),
		pick(r, `xmlns=""`, `xmlns="urn:d"`, `xmlns="urn:p"`), pick(r, `xmlns:p="urn:q"`, `xmlns:p="urn:p"`, `xmlns:z="urn:z"`),
		pick(r, `xml:space="preserve"`, `k="&lt;"`),
	}
	r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	all = all[:pick(r, 0, 0, 0, 0, 1, 1, 2, 4)]
	// A script does not record where among an element's declarations xmlns="" stands, and puts it last.
	if i := slices.Index(all, `xmlns=""`); i >= 0 {
		all = append(slices.Delete(all, i, i+1), `xmlns=""`)
	}
	return all
}

func (r sketcher) node(depth int) *sketch {
	if depth == 0 || r.IntN(5) < 2 {
		return &sketch{markup: pick(r, "\n", "\n  ", "\n  ", " ", "x", "a &amp; b&#13;", "<!--c-->", "<?pi d?>", "<?other?>",
			fmt.Sprint(r.IntN(50)), fmt.Sprintf("a rather long text, number %d", r.IntN(50)), fmt.Sprintf("<!--%d-->", r.IntN(9)))}
	}
	element := &sketch{name: pick(r, "a", "a", "b", "c", "p:a", "q:a"), attributes: r.attributes()}
	for range r.IntN(7) {
		element.children = append(element.children, r.node(depth-1))
	}
	return element
}

func (r sketcher) edit(root *sketch) {
	parent := pick(r, root.elements()...)
	put := func(node *sketch) {
		target := pick(r, root.elements()...)
		target.children = slices.Insert(target.children, r.IntN(len(target.children)+1), node)
	}
	if len(parent.children) == 0 {
		put(r.node(2))
		return
	}
	i := r.IntN(len(parent.children))
	child := parent.children[i]
	switch r.IntN(10) {
	case 0:
		put(r.node(2))
	case 1:
		parent.children = slices.Delete(parent.children, i, i+1)
	case 2:
		parent.children[i] = r.node(1)
	case 3:
		parent.children = slices.Delete(parent.children, i, i+1)
		put(child)
	case 4:
		put(child.clone())
	case 5:
		child.attributes = r.attributes()
	case 6:
		parent.children = append(parent.children[:i:i], &sketch{name: "w", attributes: r.attributes(), children: parent.children[i:]})
	case 7:
		parent.children = slices.Replace(parent.children, i, i+1, child.children...)
	case 8:
		parent.name = pick(r, "a", "b", "q:a")
	default:
		r.Shuffle(len(parent.children), func(i, j int) { parent.children[i], parent.children[j] = parent.children[j], parent.children[i] })
	}
}

func randomPair(seed uint64) (before, after string) {
	r := sketcher{rand.New(rand.NewPCG(seed, 4))}
	root := &sketch{name: "r", attributes: []string{`xmlns:p="urn:p"`, `xmlns:q="urn:p"`}}
	for range r.IntN(6) {
		root.children = append(root.children, r.node(1+r.IntN(4)))
	}
	before = pick(r, "", "", "<!--top-->") + root.String()
	for range r.IntN(9) {
		r.edit(root)
	}
	return before, pick(r, "", "", "<?top?>") + root.String() + pick(r, "", "", "<!--top-->")
}

func TestPatchAndReversePatchAreExact(t *testing.T) {
	for seed := range uint64(3000) {
		first, second := randomPair(seed)
		options := Options{}
		if seed%3 == 0 {
			options = Options{Keys: []string{"a=@id", "b=c"}, Ignore: []string{"c"}}
		}
		before, after := parse(first), parse(second)
		s := checkExact(t, before, after, options)
		if equal := spelled(before) == spelled(after); equal != (len(s.Operations) == 0) {
			t.Fatalf("seed %d: %d operations, but the documents' equality is %v", seed, len(s.Operations), equal)
		}
		c := must(Compare(before, after, options, limits.Default()))
		if describe(c) == "" && options.Keys == nil && WordsDiffer(before, after) {
			t.Fatalf("seed %d: no change is reported from\n%s to\n%s", seed, first, second)
		}
	}
}

func TestASeriesOfScriptsGivesTheLastVersion(t *testing.T) {
	for seed := range uint64(150) {
		r := sketcher{rand.New(rand.NewPCG(seed, 5))}
		root := &sketch{name: "r", attributes: []string{`xmlns:p="urn:p"`, `xmlns:q="urn:p"`}, children: []*sketch{r.node(3), r.node(3)}}
		version := parse(root.String())
		patcher := script.NewPatcher(version, limits.Default())
		for range 8 {
			r.edit(root)
			r.edit(root)
			root.attributes[0] = pick(r, `xmlns:p="urn:p"`, `xmlns:p="urn:other"`)
			next := parse(root.String())
			s, _ := throughXML(must(Script(version, next, Options{}, limits.Default())))
			must(0, patcher.Apply(s))
			version = next
		}
		if got, err := patcher.Result(); err != nil || spelled(got) != spelled(version) {
			t.Fatalf("seed %d: the scripts do not give %s (%v)", seed, spelled(version), err)
		}
	}
}

func FuzzScriptIsExact(f *testing.F) {
	for seed := range uint64(8) {
		before, after := randomPair(seed)
		f.Add(before, after)
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		before, errBefore := xmlread.ParseString(first, xmlread.Options{})
		after, errAfter := xmlread.ParseString(second, xmlread.Options{})
		if errBefore == nil && errAfter == nil {
			checkExact(t, before, after, Options{})
			describe(must(Compare(before, after, Options{}, limits.Default())))
		}
	})
}
