// Package randomxml makes well-formed documents for property tests, and asks xmllint for their canonical form.
package randomxml

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

const doctype = `<!DOCTYPE r [
<!ELEMENT r (a|(b,c?)+)*><!ELEMENT a (#PCDATA|b)*><!NOTATION n PUBLIC "n">
<!ENTITY t "x &#233;&lt;"><!ENTITY m '<b k="&t;">&t;</b> '><!ENTITY % p "<!ATTLIST b j NMTOKENS #IMPLIED>">%p;
<!ATTLIST c k CDATA "d" e (u|v) #FIXED 'u'><!-- ]> --><?in subset?>
]>`

type generator struct {
	*rand.Rand
	strings.Builder
	entities bool
}

// Document returns a document with the root r and elements that are mostly a, b and c. It has every kind of node,
// namespaces, mixed content and nested repeats, and sometimes an internal subset.
func Document(random *rand.Rand) string {
	g := &generator{Rand: random, entities: random.IntN(3) == 0}
	g.oneOf("", `<?xml version="1.0"?>`, "<?xml version='1.0' encoding='UTF-8' ?>\n")
	g.oneOf("", "", "<!--before-->\n", "<?first?>")
	if g.entities {
		g.WriteString(doctype)
	}
	g.WriteString(`<r xmlns:p="urn:p"`)
	g.rest("r", 0)
	g.oneOf("", "\n", "<!--after-->", "<?last one?>\r\n")
	return g.String()
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) oneOf(choices ...string) { g.WriteString(g.pick(choices...)) }

// rest writes an element from its attributes on.
func (g *generator) rest(name string, depth int) {
	if depth > 0 && g.IntN(8) == 0 {
		g.oneOf(` xmlns="urn:d"`, ` xmlns=""`, ` xmlns:p="urn:q"`, ` xmlns:unused='urn:u'`)
	}
	for _, attribute := range []string{"k", "j", "p:k", "xml:lang"} {
		if g.IntN(5) == 0 {
			g.WriteString(g.pick(" ", "\n ") + attribute + g.pick("=", " = "))
			g.oneOf(`"1"`, `'2'`, `"x"`, `""`, `" x  y "`, `'"&amp;>'`, "'\t\n&#10;é'", `"10"`)
		}
	}
	children := g.IntN(7 - min(depth, 5))
	if depth == 0 {
		children += 3
	}
	if children == 0 && g.IntN(2) == 0 {
		g.oneOf("/>", " />")
		return
	}
	g.WriteString(">")
	for range children {
		g.child(depth + 1)
	}
	g.WriteString("</" + name + g.pick(">", ">", " >"))
}

func (g *generator) child(depth int) {
	switch n := g.IntN(20); {
	case n < 11:
		name := g.pick("a", "a", "a", "b", "b", "c", "c", "p:a", "단백질", "a-rather.long_element_name2")
		g.WriteString("<" + name)
		g.rest(name, depth)
	case n < 15:
		g.oneOf("1", "2", "x", "y", "10", " 2 ", "1e1", "NaN")
	case n < 18:
		g.oneOf(" ", "\n  ", "\r\n", "a &lt; b &amp; c", "é😀&#x85;&#13;", "]] >", "<![CDATA[<a>&]]]>", strings.Repeat("long ", 30))
	case n == 18 && g.entities:
		g.oneOf("&t;", "&m;")
	default:
		g.oneOf("<!-- <a k='1'> -->", "<!---->", "<?pi <b> ?>", "<?pi?>")
	}
}

// Write saves the documents as files of a temporary folder, and returns their paths.
func Write(t testing.TB, documents []string) []string {
	t.Helper()
	folder := t.TempDir()
	paths := make([]string, len(documents))
	for i, document := range documents {
		paths[i] = filepath.Join(folder, fmt.Sprintf("%d.xml", i))
		if err := os.WriteFile(paths[i], []byte(document), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// Canonical returns the canonical XML, with comments, that xmllint makes of each document, or "" where it fails.
func Canonical(t testing.TB, documents []string) []string {
	t.Helper()
	const separator = "<next-document></next-document>"
	between := Write(t, []string{separator})[0]
	arguments := []string{"--nonet", "--huge", "--c14n"}
	for _, path := range Write(t, documents) {
		arguments = append(arguments, path, between)
	}
	out, err := testenv.Command(t, "xmllint", arguments...).Output()
	forms := strings.Split(string(out), separator)
	if len(forms) != len(documents)+1 {
		t.Fatalf("xmllint gave %d forms for %d documents: %v", len(forms)-1, len(documents), err)
	}
	return forms[:len(documents)]
}
