package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/testenv/randomxml"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// reviser copies a document with random deletions, copies from elsewhere, other names, bindings and texts.
type reviser struct {
	*rand.Rand
	w     xdm.Writer
	donor []xdm.Node
}

func (r *reviser) children(parent *xdm.Node) {
	for child := range parent.Children {
		if parent.Kind() == xdm.DocumentKind {
			r.node(child)
			continue
		}
		switch donor := &r.donor[1+r.IntN(len(r.donor)-1)]; r.IntN(14) {
		case 0:
			continue
		case 1:
			r.w.Text("new")
		case 2, 3:
			if donor.Kind() != xdm.AttributeKind && donor.End()-donor.Index() < 25 {
				donor.Send(r.w)
			}
		}
		r.node(child)
	}
}

func (r *reviser) node(n *xdm.Node) {
	if n.Kind() != xdm.ElementKind {
		n.Send(r.w)
		return
	}
	if r.IntN(12) == 0 {
		r.w.StartElement(xdm.LocalName("renamed"))
		r.w.Namespace(xdm.Binding{Prefix: "p", URI: []string{"urn:p", "urn:q"}[r.IntN(2)]})
	} else {
		script.StartTag(r.w, n, true)
	}
	r.children(n)
	r.w.EndElement()
}

func revise(t *testing.T, random *rand.Rand, text string) string {
	var out strings.Builder
	old, w := parse(t, text), serialize.NewXMLWriter(&out, serialize.Parameters{})
	(&reviser{random, w, old.Tree().Nodes}).children(old)
	must(t, w.Close())
	return out.String()
}

func scriptFor(t testing.TB, before, after string) *script.Script {
	edits, err := diff.Script(parse(t, before), parse(t, after), diff.Options{}, limits.Default())
	must(t, err)
	var text strings.Builder
	must(t, edits.Write(&text))
	return readScript(t, text.String())
}

func readScript(t testing.TB, text string) *script.Script {
	edits, err := script.Read(parse(t, text), limits.Default())
	must(t, err)
	return edits
}

func TestRandomUpdatesGiveTheNewVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 1))
	var versions, restored []string
	kinds := map[script.Kind]bool{}
	for _, step := range []int64{keyStep, 512} {
		s := newStore(t)
		s.keyStep = step
		for i := range 15 {
			name, text := fmt.Sprint(i), randomxml.Document(random)
			must(t, s.Add(t.Context(), false, input(name, text)))
			for round := range 8 {
				next := revise(t, random, text)
				if round == 6 {
					next = randomxml.Document(random)
				}
				edits := scriptFor(t, text, next)
				for _, op := range edits.Operations {
					kinds[op.Kind] = true
				}
				var err error
				if round%2 == 0 {
					err = s.Patch(t.Context(), name, edits)
				} else {
					_, err = s.Update(t.Context(), name, parse(t, next), diff.Options{})
				}
				if err != nil {
					t.Fatalf("from %q\nto %q: %v", text, next, err)
				}
				text, versions, restored = next, append(versions, next), append(restored, get(t, s, name))
			}
		}
		checkInvariants(t, s)
	}
	if !slices.Equal(randomxml.Canonical(t, restored), randomxml.Canonical(t, versions)) || len(kinds) < 5 {
		t.Errorf("a version came back changed, or only %v were tried", kinds)
	}
}

const allRows = `SELECT id, span, parent, path, value FROM element_instances
	UNION ALL SELECT element, position, attribute, 0, value FROM attribute_instances`

// changedRows counts the rows that are new and those that are gone.
func changedRows(before, after []string) (count int) {
	seen := map[string]int{}
	for _, r := range slices.Concat(before, after) {
		seen[r]++
	}
	for _, times := range seen {
		count += times % 2
	}
	return count
}

func TestAChangeToOneElementRewritesOnlyItsRows(t *testing.T) {
	s, text := newStore(t), list(7000)
	must(t, s.Add(t.Context(), false, input("list", text)))
	for _, c := range []struct {
		old, new string
		rows     int
	}{
		{"<n>6000</n>", "<n>six</n>", 2},
		{`id="i5000"`, `id="other"`, 2},
		{"<list>", `<list k="v">`, 1},
		{"<n>10</n>", "<n>10</n><more>x</more>", 1},
		{"\n<item id=\"i20\"><n>20</n><t>title 0</t></item>", "", 5},
		{"\n<item id=\"i900\">", "\n<item id=\"new\"><z/></item>\n<item id=\"i900\">", 4},
		{"<n>6999</n>", "<n>6999<b/></n>", 4},
	} {
		before, next := query(t, s, allRows), strings.Replace(text, c.old, c.new, 1)
		must(t, s.Patch(t.Context(), "list", scriptFor(t, text, next)))
		if got := changedRows(before, query(t, s, allRows)); got != c.rows {
			t.Errorf("%q changed %d rows, not %d", c.new, got, c.rows)
		}
		text = next
	}
	if dtd, err := s.DTD(t.Context(), "list"); get(t, s, "list") != text || !strings.Contains(dtd, "<!ELEMENT more") {
		t.Errorf("the document differs, or its DTD is out of date: %s, %v", dtd, err)
	}
	checkInvariants(t, s)
}

func TestInsertingAtOnePlaceNeverRunsOutOfKeys(t *testing.T) {
	s, text := newStore(t), "<r><a><x/><mark>m</mark><y/></a><b/></r>"
	must(t, s.Add(t.Context(), false, input("r", text)))
	for i := range 90 {
		with := []string{"<n%d/><mark>m</mark>", "<mark>m</mark><n%d/>", "<n%d>t<mark>m</mark></n%[1]d>"}[i/30]
		next := strings.Replace(text, "<mark>m</mark>", fmt.Sprintf(with, i), 1)
		must(t, s.Patch(t.Context(), "r", scriptFor(t, text, next)))
		text = next
	}
	if got := get(t, s, "r"); got != text {
		t.Errorf("got %s", got)
	}
	checkInvariants(t, s)
}

func TestScriptsForOtherDocumentsAndDamagedOnesChangeNothing(t *testing.T) {
	s := newStore(t)
	const text = "<a><b>1</b><c/></a>"
	must(t, s.Add(t.Context(), false, input("a", text)))
	if err := s.Patch(t.Context(), "a", scriptFor(t, "<a/>", "<b/>")); !errors.Is(err, script.ErrOtherDocument) {
		t.Errorf("got %v", err)
	}
	if err := s.Patch(t.Context(), "a", scriptFor(t, "<a/>", text)); !errors.Is(err, script.ErrAlreadyApplied) {
		t.Errorf("got %v", err)
	}
	forest, err := xmlread.ParseString("<a/><b/>", xmlread.Options{Fragment: true})
	must(t, err)
	if _, err := s.Update(t.Context(), "a", forest, diff.Options{}); !strings.Contains(fmt.Sprint(err), "one root element") {
		t.Errorf("got %v", err)
	}
	for _, op := range []script.Operation{
		{Kind: script.Delete, From: script.Place{1, 3}, Count: 1},
		{Kind: script.Delete, From: script.Place{1, 2}, Count: 1},
		{Kind: script.Move, From: script.Place{1, 2}, To: script.Place{1, 1, 1, 1}, Count: 1},
		{Kind: script.Copy, From: script.Place{1, 2}, To: script.Place{1, 9}, Count: 1},
	} {
		edits := scriptFor(t, text, "<a><b>2</b><c/></a>")
		edits.Operations, edits.Unaltered = append(edits.Operations, op), false
		if err := s.Patch(t.Context(), "a", edits); !strings.Contains(fmt.Sprint(err), "the script is damaged") || get(t, s, "a") != text {
			t.Errorf("%+v gave %v", op, err)
		}
	}
}

func TestAnAlteredScriptIsRefusedOnALargeDocument(t *testing.T) {
	s, text := newStore(t), list(alwaysChecked/4+100)
	must(t, s.Add(t.Context(), false, input("list", text)))
	var written strings.Builder
	must(t, scriptFor(t, text, strings.Replace(text, "<n>70</n>", "<n>seventy</n>", 1)).Write(&written))
	altered := readScript(t, strings.Replace(written.String(), "seventy", "eighty", 1))
	if err := s.Patch(t.Context(), "list", altered); !errors.Is(err, script.ErrBrokenPromise) || get(t, s, "list") != text {
		t.Errorf("got %v", err)
	}
	must(t, s.Patch(t.Context(), "list", readScript(t, strings.Replace(written.String(), "checksum=", "other=", 1))))
}

func TestManyEditsAmongManySiblings(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 2))
	var items []string
	for i := range 3 * landmarkSpacing {
		items = append(items, fmt.Sprintf("<i>%d</i>", i))
	}
	s, text := newStore(t), "<r>"+strings.Join(items, "")+"</r>"
	must(t, s.Add(t.Context(), false, input("r", text)))
	for round, edits := range []int{3, 4 * mostShifts, 3, mostShifts, 1} {
		for i := range edits {
			from, to := random.IntN(len(items)-3), random.IntN(len(items)-3)
			run := slices.Clone(items[from : from+1+random.IntN(3)])
			switch i % 3 {
			case 0:
				items = slices.Insert(slices.Delete(items, from, from+len(run)), to, run...)
			case 1:
				items = slices.Insert(items, to, fmt.Sprintf("<n>%d %d</n>", round, i), "<m/>")
			default:
				items = slices.Delete(items, from, from+len(run))
			}
		}
		next := "<r>" + strings.Join(items, "") + "</r>"
		must(t, s.Patch(t.Context(), "r", scriptFor(t, text, next)))
		if text = next; get(t, s, "r") != text {
			t.Fatalf("round %d gives another document", round)
		}
		checkInvariants(t, s)
	}
}

func BenchmarkPatchOneElement(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(count, " records"), func(b *testing.B) {
			s, text := newStore(b), list(count)
			must(b, s.Add(b.Context(), false, input("list", text)))
			edits := scriptFor(b, text, strings.Replace(text, fmt.Sprintf("<n>%d<", count-1), "<n>last<", 1))
			for ; b.Loop(); edits = edits.Reverse() {
				must(b, s.Patch(b.Context(), "list", edits))
			}
		})
	}
}
