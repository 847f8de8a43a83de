package xmlread

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// reprint reads a document and writes it again.
func reprint(text string, options Options) (string, error) {
	root, err := Parse(context.Background(), strings.NewReader(text), options)
	if err != nil {
		return "", err
	}
	return serialize.String(xdm.Sequence{root}, serialize.Parameters{})
}

// build reads a document and builds only what is needed of it; nil is everything.
func build(text string, options Options, needs *projection.Needs) error {
	_, err := pieces.Build(context.Background(), document(strings.NewReader(text), options), pieces.Options{Needs: needs, Limits: options.Limits})
	return err
}

// blockSizes puts the edges of blocks in many places.
var blockSizes = []int{0, 1, 7, 40}

var wellFormed = []struct{ name, text, want string }{
	{"empty root", "<a></a >", "<a/>"},
	{"prolog and epilog", "<?xml version='1.0' standalone='yes' ?>\n<!--c--> <?p  d ?><a/>\n<!--e-->", "<!--c--><?p d ?><a/><!--e-->"},
	{"inline markup", "<T>Role of <i>TP53</i> <i>in vivo</i>.</T>", "<T>Role of <i>TP53</i> <i>in vivo</i>.</T>"},
	{"references", `<a b="&lt;&#x41;&quot;">&amp;&#233;&#x1F600;&apos;&gt;</a>`, `<a b="&lt;A&quot;">&amp;é😀'&gt;</a>`},
	{"space before CDATA", "<a>x <![CDATA[<b>&]]]]><![CDATA[>]]></a>", "<a>x &lt;b&gt;&amp;]]&gt;</a>"},
	{"markup in comments", "<a><!-- <b> <c x='--><?p <d> ]]> & ?></a>", "<a><!-- <b> <c x='--><?p <d> ]]> & ?></a>"},
	{"line ends", "<a b='1\r\n2\t3&#10;'>x\r\ny\rz\r\r\n&#13;</a>", "<a b=\"1 2 3&#xA;\">x\ny\nz\n\n&#xD;</a>"},
	{"names", "<é.1-x_·y abcdefghijklmnopq='1' abcdefghijklmnopr='2'/>", `<é.1-x_·y abcdefghijklmnopq="1" abcdefghijklmnopr="2"/>`},
	{
		"namespaces", `<a xmlns="u" xmlns:p="v"><p:b p:x="1" x="2" xml:lang="en"><c xmlns=""/><c xmlns:p="v"/></p:b></a>`,
		`<a xmlns="u" xmlns:p="v"><p:b p:x="1" x="2" xml:lang="en"><c xmlns=""/><c/></p:b></a>`,
	},
	{"entity", `<!DOCTYPE a [<!ENTITY e "hi">]><a>&e;</a>`, "<a>hi</a>"},
	{
		"entity with markup", `<!DOCTYPE a [<!ENTITY e "<b c='&f;'>&f;</b>&#38;#60;"><!ENTITY f "1&#10;2"><!ENTITY f "no">]><a>&lt;&e;&e;.</a>`,
		"<a>&lt;<b c=\"1 2\">1\n2</b>&lt;<b c=\"1 2\">1\n2</b>&lt;.</a>",
	},
	{"parameter entity", `<!DOCTYPE a [<!ENTITY % p "<!ENTITY e 'x'>"> %p; <!-- ' ]> -->]><a>&e;</a>`, "<a>x</a>"},
	{
		"attribute defaults", `<!DOCTYPE a [<!ELEMENT a (b*,(c|d)?)><!ATTLIST b x CDATA " 1 " y NMTOKENS #IMPLIED xmlns CDATA #FIXED "u">]><a><b y=" p  q "/><b x="2"/><b/></a>`,
		`<a><b xmlns="u" y="p q" x=" 1 "/><b xmlns="u" x="2"/><b xmlns="u" x=" 1 "/></a>`,
	},
}

func TestWellFormed(t *testing.T) {
	for _, c := range wellFormed {
		for _, size := range blockSizes {
			if got, err := reprint(c.text, Options{blockSize: size}); got != c.want || err != nil {
				t.Errorf("%s, blocks of %d: got %q, %v; want %q", c.name, size, got, err, c.want)
			}
		}
	}
}

var illFormed = []struct{ text, place, message string }{
	{"", "1:1", "no root element"},
	{"Error: plain text", "1:1", `starts with the text "Error: plain text"`},
	{"<a/>\n<b/>", "2:1", "second root"},
	{"<a/>x", "1:5", "text follows"},
	{`<a x="1" x="2"/>`, "1:10", "given twice"},
	{`<a xmlns:p="u" xmlns:q="u"><b p:x="1" q:x="2"/></a>`, "1:44", "same namespace"},
	{"<a>\n<é><p:b/></é></a>", "2:5", "prefix p of p:b is not declared"},
	{"<a><b xmlns:p='u'/><b><p:c/></b></a>", "1:24", "not declared"},
	{"<a><b xmlns:p=''/></a>", "1:16", "empty namespace"},
	{"<a><b:c:d/></a>", "1:5", "colon"},
	{"<a>\n\n <b>é</c></a>", "3:6", "</c> does not match the start tag <b>"},
	{"<a></a></a>", "1:8", "no start tag"},
	{"<a><b>text", "1:11", "ends inside the element <b>"},
	{"<a><b c=1/></a>", "1:9", "in quotes"},
	{"<a><b c='<'/></a>", "1:10", "runs into '<'"},
	{"<a><b c='1'd='2'/></a>", "1:12", "white space"},
	{"<a><b>1 < 2</b></a>", "1:10", "element name"},
	{"<a><b>R&D</b></a>", "1:8", "starts no reference"},
	{"<a><b>&#0;</b></a>", "1:7", "forbids"},
	{"<a><b>&#xD800;</b></a>", "1:7", "forbids"},
	{"<a><b>]]></b></a>", "1:7", "not allowed in text"},
	{"<a><b>\x01</b></a>", "1:7", "U+0001"},
	{"<a>\n<b>caf\xe9</b></a>", "2:7", "not valid UTF-8"},
	{"<?xml version='1.0' encoding='US-ASCII'?>\n<a>\xe9</a>", "2:4", "not valid US-ASCII"},
	{"<a><b><!-- a -- b --></b></a>", "1:14", "within a comment"},
	{"<a>\n<!-- <b/> <c/>", "2:1", "never ends"},
	{"<![CDATA[x]]><a/>", "1:1", "outside the root"},
	{" <?xml version='1.0'?><a/>", "1:2", "very start"},
	{"<a><b><?xml version='1.0'?></b></a>", "1:7", "very start"},
	{"<?xml version='2.0'?><a/>", "1:20", "not a valid version"},
	{"<a><b><!DOCTYPE a></b></a>", "1:7", "only once"},
	{"<!DOCTYPE a [<!ELEMENT a (b,c|d)>]><a/>", "1:30", "expected ','"},
	{"<!DOCTYPE a SYSTEM 'a.dtd'>\n<a><b>x&AElig;</b></a>", "2:8", "&AElig; is not defined"},
	{"<a><b c='&e;'/></a>", "1:10", "&e; is not defined"},
	{"<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>", "1:45", "never read"},
	{"<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>&e;</a>", "1:53", "refers to itself"},
	{"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "1:36", "in the entity e: the element <b> does not end"},
	{"<!DOCTYPE a [<!ENTITY e '</a>'>]><a>&e;", "1:37", "no start tag"},
	{"<!DOCTYPE a [<!ENTITY e '<'>]><a b='&e;'/>", "1:37", "not allowed in an attribute"},
}

func TestIllFormedInputIsReportedWithItsPlaceEvenWhereNothingIsBuilt(t *testing.T) {
	for _, c := range illFormed {
		for _, size := range blockSizes {
			for _, needs := range []*projection.Needs{nil, {}} {
				err := build(c.text, Options{Name: "f.xml", blockSize: size}, needs)
				if got := fmt.Sprint(err); !strings.HasPrefix(got, "f.xml:"+c.place+": FODC0002") || !strings.Contains(got, c.message) {
					t.Errorf("%q, blocks of %d: got %v; want %s, %s", c.text, size, err, c.place, c.message)
				}
			}
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared, text string
		encoding       encoding.Encoding
	}{
		{"UTF-8", "é\uFFFD", unicode.UTF8BOM},
		{"UTF-16", "김😀\uFFFD", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", "김😀", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"UTF-32", "김😀", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		{"iso-8859-1", "Müller", charmap.ISO8859_1},
		{"windows-1252", "€“x”", charmap.Windows1252},
		{"EUC-KR", "단백질", korean.EUCKR},
		{"Shift_JIS", "表示", japanese.ShiftJIS},
	} {
		want := strings.Repeat(c.text, 3000)
		encoded, err := c.encoding.NewEncoder().String(`<?xml version="1.0" encoding="` + c.declared + `"?><a>` + want + "</a>")
		if err != nil {
			t.Fatal(err)
		}
		root, err := Parse(t.Context(), iotest.OneByteReader(strings.NewReader(encoded)), Options{})
		if err != nil || root.StringValue() != want {
			t.Errorf("%s: %v", c.declared, err)
		}
	}
	for _, declared := range []string{"UTF-16", "no-such"} {
		if _, err := reprint(`<?xml version="1.0" encoding="`+declared+`"?><a/>`, Options{}); !strings.Contains(fmt.Sprint(err), declared) {
			t.Errorf("%s: got %v", declared, err)
		}
	}
}

func TestStringsAndFragments(t *testing.T) {
	root, err := ParseString(`<?xml encoding="ISO-8859-1"?>é<a/> <b>&amp;</b>`, Options{Fragment: true, URI: "urn:x"})
	if err != nil || root.StringValue() != "é &" || root.Tree().URI != "urn:x" {
		t.Errorf("got %v, %v", root, err)
	}
	if root, err := ParseString("", Options{Fragment: true}); err != nil || root.FirstChild() != nil {
		t.Errorf("an empty fragment gave %v, %v", root, err)
	}
}

func TestADoctypeCausesNoRequest(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	subset := `<!ENTITY % more SYSTEM "` + server.URL + `/more">%more;<!ATTLIST a k ID #IMPLIED>`
	root, err := ParseString(`<!DOCTYPE a PUBLIC "-//X//EN" "`+server.URL+`" [`+subset+`]><a/>`, Options{})
	if err != nil || requests.Load() != 0 {
		t.Fatalf("%v, with %d requests", err, requests.Load())
	}
	d := root.Tree().Doctype
	if d.Name != "a" || d.PublicID != "-//X//EN" || d.SystemID != server.URL || d.InternalSubset != subset || d.AttributeTypes[[2]string{"a", "k"}] != "ID" {
		t.Errorf("got %+v", d)
	}
}

func TestLimits(t *testing.T) {
	bounds := limits.Default()
	bounds.DocumentDepth, bounds.EntityBytes, bounds.MemoryBytes = 50, 1<<20, 4<<20
	laughs := `<!DOCTYPE a [<!ENTITY e0 "">`
	for i := range 12 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	nest := func(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }
	for _, c := range []struct {
		text, setting string
		needs         *projection.Needs
	}{
		{text: nest(50)},
		{text: nest(51), setting: "document-depth"},
		{text: nest(51), setting: "document-depth", needs: &projection.Needs{}},
		{text: laughs + "]><a>&e12;</a>", setting: "entity-bytes"},
		{text: laughs + "]><a b='&e12;'/>", setting: "entity-bytes"},
		{text: "<a>" + strings.Repeat("<b/>", 200_000) + "</a>", setting: "memory-bytes"},
		{text: "<a>" + strings.Repeat("<b/>", 200_000) + "</a>", needs: &projection.Needs{}},
		{text: "<a>" + strings.Repeat("x", 9<<20) + "</a>", setting: "memory-bytes", needs: &projection.Needs{}},
	} {
		err := build(c.text, Options{Limits: bounds}, c.needs)
		limit := &limits.Exceeded{}
		if errors.As(err, &limit); limit.Setting != c.setting || c.setting == "" && err != nil {
			t.Errorf("%.30q: got %v; want the limit %q", c.text, err, c.setting)
		}
	}
}
