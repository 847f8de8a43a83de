package serialize_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

func parse(t testing.TB, text string) *xdm.Node {
	t.Helper()
	root, err := xmlread.ParseString(text, xmlread.Options{Fragment: true})
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// write serializes with parameters given as "name=value;...", and returns the bytes or the error.
func write(settings string, items ...xdm.Item) string {
	var p serialize.Parameters
	for setting := range strings.FieldsFuncSeq(settings, func(r rune) bool { return r == ';' }) {
		name, value, _ := strings.Cut(setting, "=")
		if err := p.Set(name, value, nil); err != nil {
			return err.Error()
		}
	}
	var out bytes.Buffer
	s, err := serialize.New(&out, p)
	if err != nil {
		return err.Error()
	}
	for _, item := range items {
		_ = s.Item(item)
	}
	if err := s.Close(); err != nil {
		return err.Error()
	}
	return out.String()
}

func TestParameters(t *testing.T) {
	for _, c := range []struct{ settings, text, want string }{
		{"", "<a b='&quot;&#9;&lt;'>long enough &amp; \"more\" &gt; &#13;&#x85;&#x2028;é</a>", `<a b="&quot;&#x9;&lt;">long enough &amp; "more" &gt; &#xD;&#x85;&#x2028;é</a>`},
		{"omit-xml-declaration=no;standalone=true", "<a/>", `<?xml version="1.0" encoding="UTF-8" standalone="yes"?><a/>`},
		{"doctype-system=a.dtd;doctype-public=p", "<a/>", "<!DOCTYPE a PUBLIC \"p\" \"a.dtd\">\n<a/>"},
		{"encoding=ISO-8859-1", "<a>é김</a>", "<a>\xe9&#xAE40;</a>"},
		{"encoding=UTF-16", "<a/>", "\xfe\xff\x00<\x00a\x00/\x00>"},
		{"byte-order-mark=yes", "<a/>", "\uFEFF<a/>"},
		{"cdata-section-elements=a;encoding=US-ASCII", "<a>]]&gt;é&lt;<b>&lt;</b></a>", "<a><![CDATA[]]]]><![CDATA[>]]>&#xE9;<![CDATA[<]]><b>&lt;</b></a>"},
		{"normalization-form=NFC", "<a>e\u0301</a>", "<a>é</a>"},
		{"method=text", "<a b='1'>x&lt;<!--c--><b>y</b></a>", "x<y"},
		{"indent=yes", "<!--c--><a><b>x</b>\n<c>\n</c><?p?><d><e/></d></a>", "<!--c-->\n<a>\n  <b>x</b>\n  <c>\n</c>\n  <?p?>\n  <d>\n    <e/>\n  </d>\n</a>"},
		{"indent=yes;suppress-indentation=b", `<a><b><c/></b><d xml:space="preserve"><c/></d></a>`, "<a>\n  <b><c/></b>\n  <d xml:space=\"preserve\"><c/></d>\n</a>"},
	} {
		if got := write(c.settings, parse(t, c.text)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.settings, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		settings string
		item     xdm.Item
		code     string
	}{
		{"indent=maybe", nil, "SEPM0016"},
		{"standalone=yes", nil, "SEPM0009"},
		{"encoding=none", nil, "SESU0007"},
		{"version=2", nil, "SESU0013"},
		{"doctype-system=x", parse(t, "<a/><b/>"), "SEPM0004"},
		{"encoding=US-ASCII", parse(t, "<é/>"), "SERE0008"},
		{"", xdm.String("a long text with a bell \a in it"), "SERE0006"},
		{"", xdm.String("caf\xe9"), "SERE0006"},
	} {
		if got := write(c.settings, c.item); !strings.HasPrefix(got, c.code) {
			t.Errorf("%s: got %q, want %s", c.settings, got, c.code)
		}
	}
	attribute := xdm.NewLeaf(xdm.AttributeKind, xdm.LocalName("k"), "v")
	if _, err := serialize.String(xdm.Sequence{attribute}, serialize.Parameters{}); !strings.HasPrefix(fmt.Sprint(err), "SENR0001") {
		t.Errorf("a lone attribute gave %v", err)
	}
}

func TestSequences(t *testing.T) {
	bar := "|"
	items := xdm.Sequence{xdm.Integer(1), xdm.NewArray([]xdm.Sequence{{xdm.String("<")}}), parse(t, "<a>x</a>"), xdm.String("x")}
	for want, p := range map[string]serialize.Parameters{
		"1 &lt;<a>x</a>x":        {},
		"1|&lt;|<a>x</a>|x":      {ItemSeparator: &bar},
		"1\n&lt;\n<a>x</a>\nx\n": {Lines: true, Indent: true},
		"1 &lt;<a><%></a><%>":    {CharacterMap: map[rune]string{'x': "<%>"}},
	} {
		if got, err := serialize.String(items, p); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestIndentationAddsNoWhiteSpaceInMixedContent(t *testing.T) {
	for _, mixed := range []string{
		"<T>Role of <i>TP53</i> <i>in vivo</i>.</T>",
		"<T><i>TP53</i> <i>in vivo</i></T>",
		"<T><m><x/>\n<y/></m>.</T>",
		"<T>" + strings.Repeat("<i>"+strings.Repeat("x", 1000)+"</i>", 10_000) + "text after more than is held in memory</T>",
	} {
		if got, want := write("indent=yes", parse(t, "<a>"+mixed+"</a>")), "<a>\n  "+mixed+"\n</a>"; got != want {
			t.Errorf("got %.200q, want %.200q", got, want)
		}
	}
}

func TestNamespacesAreDeclaredOnceAndWhereNeeded(t *testing.T) {
	inner := parse(t, `<a xmlns="u" xmlns:p="v"><p:b/></a>`).FirstChild().FirstChild()
	var out strings.Builder
	w := serialize.NewXMLWriter(&out, serialize.Parameters{})
	w.StartElement(xdm.Intern(xdm.QName{Space: "u", Local: "r"}))
	inner.Send(w)
	w.StartElement(xdm.LocalName("c"))
	w.EndElement()
	w.EndElement()
	if want := `<r xmlns="u"><p:b xmlns:p="v"/><c xmlns=""/></r>`; w.Close() != nil || out.String() != want {
		t.Errorf("got %s, %v", &out, w.Err())
	}
}

func BenchmarkXMLWriter(b *testing.B) {
	text := strings.Repeat(`<spot id="P0012345"><name>Smith &amp; Co</name><note>A longer text of ordinary words.</note></spot>`, 10_000)
	root := parse(b, text)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	w := serialize.NewXMLWriter(io.Discard, serialize.Parameters{})
	for b.Loop() {
		root.Send(w)
	}
}
