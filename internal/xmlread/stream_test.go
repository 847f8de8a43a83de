package xmlread

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// record is synthetic.
const record = `<Article Status="Done"><PMID Version="1">1</PMID><Title>Role of <i>X</i> in M&#252;ller cells</Title>` +
	`<Abstract>A sentence that stands for the long text of an abstract, which makes up much of a record.</Abstract>` +
	`<Authors><Author Valid="Y"><Name>A</Name><Initials>B</Initials></Author><Author><Name>C</Name></Author></Authors></Article>` + "\n"

// repeated reads as a text over and over.
type repeated struct {
	text string
	at   int
}

func (r *repeated) Read(buffer []byte) (int, error) {
	n := copy(buffer, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func records(count int) io.Reader {
	body := io.LimitReader(&repeated{text: strings.Repeat(record, 100)}, int64(count*len(record)))
	return io.MultiReader(strings.NewReader("<Set>"), body, strings.NewReader("</Set>"))
}

func below(local string) projection.Step {
	return projection.Step{Descendant: true, Name: xdm.Named(xdm.QName{Local: local})}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestBigFilesTakeMemoryPerRecord(t *testing.T) {
	const count = 300_000
	before := liveHeap()
	cursor := pieces.Open(t.Context(), pieces.Options{Records: projection.Path{below("Article")}}, document(records(count), Options{}))
	defer cursor.Close()
	seen := 0
	for piece, err := cursor.Next(); piece != nil || err != nil; piece, err = cursor.Next() {
		if err != nil {
			t.Fatal(err)
		}
		for child := range piece.(*xdm.Node).FirstChild().Children {
			if child.Kind() != xdm.ElementKind {
				continue
			}
			if seen++; seen == count*3/4 && liveHeap()-before > 40<<20 {
				t.Errorf("%d MB are in use", (liveHeap()-before)>>20)
			}
		}
	}
	if seen != count {
		t.Errorf("got %d records", seen)
	}
}

func TestLongCommentsAndCDATASpanBlocks(t *testing.T) {
	markup := strings.Repeat("<b c='\r\n", 200_000)
	text := "<a><!--" + markup + "--><![CDATA[" + markup + "]]><c/>"
	root, err := ParseString(text+"</a>", Options{})
	if err != nil || root.StringValue() != strings.ReplaceAll(markup, "\r", "") {
		t.Errorf("the text differs: %v", err)
	}
	if _, err = ParseString(text+"</b>", Options{}); !strings.HasPrefix(fmt.Sprint(err), ":400001:8:") {
		t.Errorf("got %v", err)
	}
}

type failingOutput struct{ err error }

func (f failingOutput) Write([]byte) (int, error) { return 0, f.err }

func TestFailuresEndTheReading(t *testing.T) {
	failure := errors.New("broken")
	endless := func() io.Reader { return io.MultiReader(strings.NewReader("<Set>"), &repeated{text: record}) }
	cancelled, cancel := context.WithCancelCause(t.Context())
	cancel(failure)
	_, cut := Parse(t.Context(), io.MultiReader(records(5000), iotest.ErrReader(failure)), Options{})
	_, stopped := Parse(cancelled, endless(), Options{})
	unwritten := Events(t.Context(), endless(), serialize.NewXMLWriter(failingOutput{failure}, serialize.Parameters{}), Options{})
	for name, err := range map[string]error{"input": cut, "context": stopped, "output": unwritten} {
		if !errors.Is(err, failure) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	const count = 50_000
	names := &projection.Needs{}
	names.Add(below("Name")).Whole = true
	for _, c := range []struct {
		name    string
		records projection.Path
		needs   *projection.Needs
	}{
		{"tree", nil, nil},
		{"check", nil, &projection.Needs{}},
		{"pieces", projection.Path{below("Article")}, nil},
		{"projected pieces", projection.Path{below("Article")}, names},
	} {
		b.Run(c.name, func(b *testing.B) {
			size := int64(count * len(record))
			b.SetBytes(size)
			b.ReportAllocs()
			for b.Loop() {
				cursor := pieces.Open(b.Context(), pieces.Options{Records: c.records, Needs: c.needs}, document(records(count), Options{Size: size}))
				for piece, err := cursor.Next(); piece != nil || err != nil; piece, err = cursor.Next() {
					if err != nil {
						b.Fatal(err)
					}
				}
				cursor.Close()
			}
		})
	}
}
