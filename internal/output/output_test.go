package output

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/jsonio"
	"github.com/xylem-mediator/xylem/internal/tempfile"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// written returns the output for the top-level elements of a fragment.
func written(t *testing.T, format, fragment string) string {
	t.Helper()
	document, err := xmlread.ParseString(fragment, xmlread.Options{Fragment: true})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	w, err := New(&text, Settings{Format: format})
	if err != nil {
		t.Fatal(err)
	}
	defer w.Release()
	for node := range document.Children {
		if err := w.Element(func(to xdm.Writer) error { node.Send(to); return nil }); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Finish(); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestCellsNeverShift(t *testing.T) {
	for name, c := range map[string]struct{ xml, want string }{
		"absent field":     {`<r><a>1</a><b>2</b><c>3</c></r><r><a>1</a><c>3</c></r>`, "a,b,c\n1,2,3\n1,,3\n"},
		"late column":      {`<r><a>1</a><c>3</c></r><r><a>1</a><b>2</b><c>3</c></r>`, "a,b,c\n1,,3\n1,2,3\n"},
		"late last column": {`<r><a>1</a><b>2</b></r><r><a>1</a><c>3</c></r>`, "a,b,c\n1,2,\n1,,3\n"},
		"either order":     {`<r><a>1</a><b>2</b></r><r><b>4</b><a>3</a></r>`, "a,b\n1,2\n3,4\n"},
		"repeated field":   {`<r><a>1</a><a>2</a><b>3</b></r>`, "a,b\n1; 2,3\n"},
		"nested list": {
			`<r><id>1</id><au><last>Kim</last></au><au><last>Lee</last><first>Jo</first></au></r><r><id>2</id><au><last>Wu</last></au><au><last>Xi</last></au></r>`,
			"id,au/last,au/first\n1,Kim; Lee,; Jo\n2,Wu; Xi,\n",
		},
		"attributes":          {`<r id="1" n="x">text</r><r n="y"/>`, "id,n,r\n1,x,text\n,y,\n"},
		"attribute and child": {`<r id="1"><id>2</id></r>`, "./@id,id\n1,2\n"},
		"wrapper":             {`<all> <r><a>1</a></r> <r><a>2</a></r> </all>`, "a\n1\n2\n"},
		"wrapper of one row":  {`<all><r><a>1</a><b>2</b></r></all>`, "a,b\n1,2\n"},
		"wrapper of values":   {`<all><n>1</n><n/></all>`, "n\n1\n\"\"\n"},
		"two kinds of row":    {`<all><r><a>1</a></r><book><a>2</a></book><r><a>3</a></r></all>`, "a\n1\n2\n3\n"},
		"empty wrapper":       {`<all/>`, ""},
		"quoting":             {"<r><a>x,\"y\"</a><b>1\n2</b></r>", "a,b\n\"x,\"\"y\"\"\",\"1\n2\"\n"},
	} {
		if got := written(t, "csv", c.xml); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestInlineMarkupDoesNotCutTitles(t *testing.T) {
	const rows = `<r><T>Role of <i>TP53</i> <i>in vivo</i>.</T></r><r><T><i>Only</i> <b>markup</b></T></r>`
	if got, want := written(t, "tsv", rows), "T\nRole of TP53 in vivo.\nOnly markup\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := written(t, "json", rows), `{"r":{"T":"Role of TP53 in vivo."}}`; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want it to start with %q", got, want)
	}
}

func TestNoFormulas(t *testing.T) {
	for cell, want := range map[string]bool{
		"=1+1": true, "+A1": true, "-A1": true, "@SUM(A1)": true, "\t=1": true, " =1": true, "-1+1": true, "-1; =A1": true,
		"-5": false, "-1.5e-10": false, "+3": false, "-1,5": false, "-": false, "-1; -2": false, "a=b": false, "": false,
	} {
		if got := isFormula([]byte(cell)); got != want {
			t.Errorf("isFormula(%q) = %v", cell, got)
		}
	}
	if got, want := written(t, "csv", `<r><a>=1+1</a><b>-5</b></r>`), "a,b\n'=1+1,-5\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTableLargerThanMemoryTape(t *testing.T) {
	const rows = 5000
	var xml strings.Builder
	padding := strings.Repeat("x", 2*tempfile.SpoolMemory/rows)
	for i := range rows {
		fmt.Fprintf(&xml, "<r><n>%d</n><pad>%s</pad></r>", i, padding)
	}
	records, err := csv.NewReader(strings.NewReader(written(t, "csv", xml.String()+"<r><late>!</late></r>"))).ReadAll()
	if err != nil || len(records) != rows+2 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	for i, record := range records[1 : rows+1] {
		if record[0] != fmt.Sprint(i) || record[1] != padding || record[2] != "" {
			t.Fatalf("row %d is %.20q", i, record)
		}
	}
}

func TestElementsAsJSON(t *testing.T) {
	got := written(t, "json", `<r id="1"><a>007</a><b/><a k="v">"x"&#9;\</a></r><s/>`)
	want := `{"r":{"@id":"1","a":["007",{"@k":"v","#text":"\"x\"\t\\"}],"b":""}}` + "\n" + `{"s":""}` + "\n"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for line := range strings.Lines(got) {
		if !json.Valid([]byte(line)) {
			t.Errorf("%s is not JSON", line)
		}
	}
}

func TestStreamedJSONEqualsThatOfTheTree(t *testing.T) {
	long := strings.Repeat("<a>"+strings.Repeat("x", 1000)+"</a><b/>", 2*tempfile.SpoolMemory/1000)
	for _, xml := range []string{
		`<r/>`, `<r k="1"/>`, `<r k="1">"t"</r>`, `<r k="1"> </r>`, `<r k="1"><!--c--></r>`, `<r><i>a</i> b <i>c</i></r>`,
		`<r k="1"> <a x="1"><b>1</b><b>2</b></a> <c/> <a/><a>3</a></r>`, "<r>" + long + "</r>", "<r>" + long + "text</r>",
	} {
		document, err := xmlread.ParseString(xml, xmlread.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, indent := range []bool{false, true} {
			var built, streamed strings.Builder
			layout := jsonio.Layout{Indent: indent}
			b, s := &jsonWriter{out: &built, layout: layout}, &jsonWriter{out: &streamed, layout: layout}
			send := func(to xdm.Writer) error { document.Send(to); return nil }
			err := errors.Join(b.Item(document), b.Finish(), s.Element(send), s.Finish())
			if err != nil || built.String() != streamed.String() || !json.Valid([]byte(streamed.String())) {
				t.Errorf("%.80s: got %.200s, want %.200s, %v", xml, streamed.String(), built.String(), err)
			}
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorsAreReported(t *testing.T) {
	for _, format := range Formats() {
		w, err := New(fullDisk{}, Settings{Format: format})
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(w.Item(xdm.String("x")), w.Finish()); !errors.Is(err, errFull) {
			t.Errorf("%s: got %v", format, err)
		}
		w.Release()
	}
}
