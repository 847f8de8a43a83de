package pieces_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/testenv/randomxml"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func reading(text string) pieces.Document {
	return pieces.Document{Produce: func(ctx context.Context, w xdm.Writer) error {
		return xmlread.Events(ctx, strings.NewReader(text), w, xmlread.Options{})
	}}
}

func step(local string, descendant bool) projection.Step {
	return projection.Step{Descendant: descendant, Name: xdm.NameTest{Local: local, HasLocal: local != "*"}}
}

func randomPath(random *rand.Rand) (path projection.Path) {
	for range 1 + random.IntN(2) {
		path = append(path, step([]string{"a", "b", "c", "*"}[random.IntN(4)], random.IntN(2) == 0))
	}
	return path
}

// follow evaluates a path by its definition.
func follow(from []*xdm.Node, path projection.Path) []*xdm.Node {
	for _, s := range path {
		var found []*xdm.Node
		for _, n := range from {
			for i := n.Index() + 1; i < n.End(); i++ {
				below := &n.Tree().Nodes[i]
				if below.Kind() == xdm.ElementKind && (s.Descendant || below.Parent() == n) && s.Name.Matches(below.QName()) {
					found = append(found, below)
				}
			}
		}
		slices.SortFunc(found, xdm.CompareOrder)
		from = slices.Compact(found)
	}
	return from
}

// observe lists all that a query may see: each record's ancestors with their attributes, and what lies at inner.
func observe(t *testing.T, documents []*xdm.Node, records, inner projection.Path) (seen []string) {
	for _, record := range follow(documents, records) {
		for n := record; n != nil; n = n.Parent() {
			seen = append(seen, fmt.Sprint(n.QName(), n.InScope()))
			for i := range n.Attributes() {
				seen = append(seen, n.Attributes()[i].StringValue())
			}
		}
		for _, n := range follow([]*xdm.Node{record}, inner) {
			seen = append(seen, show(t, n))
		}
	}
	return seen
}

func show(t *testing.T, n *xdm.Node) string {
	text, err := serialize.String(xdm.Sequence{n}, serialize.Parameters{})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func drain(cursor *pieces.Cursor) (all []*xdm.Node, err error) {
	defer cursor.Close()
	for {
		piece, err := cursor.Next()
		if piece == nil {
			return all, err
		}
		all = append(all, piece.(*xdm.Node))
	}
}

func sending(root *xdm.Node) pieces.Document {
	return pieces.Document{Produce: func(_ context.Context, w xdm.Writer) error {
		root.Send(w)
		return nil
	}}
}

func TestPiecesShowWhatTheWholeDocumentShows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cuts := 0
	for range 300 {
		text := "<top k='v'>"
		for range 8 {
			if part := randomxml.Document(random); !strings.Contains(part, "DOCTYPE") {
				text += part[strings.Index(part, "<r "):]
			}
		}
		text += "</top>"
		whole, err := xmlread.ParseString(text, xmlread.Options{})
		if err != nil {
			t.Fatal(err)
		}
		records := append(projection.Path{step("r", true)}, randomPath(random)...)
		inner, needs := randomPath(random), &projection.Needs{}
		at := needs
		for _, s := range slices.Concat(records, inner) {
			at = at.Add(s)
		}
		at.Whole = true
		want := observe(t, []*xdm.Node{whole}, records, inner)
		for _, cursor := range []*pieces.Cursor{
			pieces.Open(t.Context(), pieces.Options{Records: records, Needs: needs}, reading(text)),
			pieces.Open(t.Context(), pieces.Options{Records: records, Needs: needs}, sending(whole)),
			pieces.Open(t.Context(), pieces.Options{Records: records}, sending(whole)),
		} {
			all, err := drain(cursor)
			if got := observe(t, all, records, inner); err != nil || !slices.Equal(got, want) {
				t.Fatalf("%s then %s in %s: %v\n got %q\nwant %q", records, inner, text, err, got, want)
			}
			cuts += len(all) - 1
		}
	}
	if cuts < 100 {
		t.Errorf("only %d cuts were tried", cuts)
	}
}

func TestWhatNoPathNeedsIsNotBuilt(t *testing.T) {
	needs := &projection.Needs{}
	needs.Add(step("a", true)).Add(step("b", false)).Whole = true
	const text = `<r k="1">t<x><y k="2">t<a k="3">t<b>kept<z/></b><z/></a></y><y xmlns:p="u"><b/></y></x><!--c--></r>`
	root, err := pieces.Build(t.Context(), reading(text), pieces.Options{Needs: needs})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := show(t, root), `<r k="1"><x><y k="2"><a k="3"><b>kept<z/></b></a></y></x></r>`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestDocumentsComeInOrderUpToTheFirstFailure(t *testing.T) {
	var documents []pieces.Document
	for i := range 20 {
		root, _ := xmlread.ParseString(fmt.Sprintf("<a>%d%s</a>", i, strings.Repeat("<b/>", i%2*5000)), xmlread.Options{})
		documents = append(documents, sending(root))
	}
	documents[15].Produce = func(context.Context, xdm.Writer) error { panic("a bug") }
	all, err := drain(pieces.Open(t.Context(), pieces.Options{}, documents...))
	if len(all) != 15 || !strings.Contains(fmt.Sprint(err), "a bug") || !slices.IsSortedFunc(all, xdm.CompareOrder) {
		t.Fatalf("got %d pieces, %v", len(all), err)
	}
	for i, piece := range all {
		if piece.StringValue() != fmt.Sprint(i) {
			t.Errorf("piece %d is %s", i, piece.StringValue())
		}
	}
}

func TestCloseStopsAProducerThatNeverEnds(t *testing.T) {
	cleanedUp := false
	endless := pieces.Document{Produce: func(_ context.Context, w xdm.Writer) error {
		defer func() { cleanedUp = true }()
		for w.StartElement(xdm.LocalName("r")); ; w.EndElement() {
			w.StartElement(xdm.LocalName("a"))
		}
	}}
	cursor := pieces.Open(t.Context(), pieces.Options{Records: projection.Path{step("a", true)}}, endless)
	if piece, err := cursor.Next(); piece == nil || errors.Join(err, cursor.Close()) != nil || !cleanedUp {
		t.Errorf("got %v, %v; cleaned up: %v", piece, err, cleanedUp)
	}
}
