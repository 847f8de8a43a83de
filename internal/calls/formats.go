package calls

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"mime"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html"
	htmlcharset "golang.org/x/net/html/charset"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/jsonread"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// Content is a reply or what a program printed.
type Content struct {
	// Name is what errors call it.
	Name string
	Body []byte
	// MediaType is the Content-Type, if there is one.
	MediaType string
	Limits    limits.Limits
}

func formats() map[string]func(context.Context, Content, xdm.Writer) error {
	all := map[string]func(context.Context, Content, xdm.Writer) error{
		"xml": readXML, "html": readHTML, "text": readLines, "json": readJSON(false), "jsonl": readJSON(true),
	}
	for _, flat := range []*flatfile.Format{flatfile.PDB, flatfile.MMCIF, flatfile.FASTA, flatfile.GenBank} {
		all[flat.Name] = func(_ context.Context, c Content, w xdm.Writer) error {
			return c.within(flat.Root, w, func(text io.Reader) error { return flat.Records(text, c.Name, w) })
		}
	}
	return all
}

func checkFormat(name string) error {
	if name != "" && formats()[name] == nil {
		return fmt.Errorf("the format %q is none of %s", name, strings.Join(slices.Sorted(maps.Keys(formats())), ", "))
	}
	return nil
}

// Read turns content into a document. Without a format it is XML, or JSON if it starts like that: HTML and text must
// be asked for, or any error page would pass for an answer.
func (c Content) Read(ctx context.Context, format string) (*xdm.Node, error) {
	if format == "" {
		format = "xml"
		if start := bytes.TrimLeft(c.Body, "\ufeff \t\r\n"); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
			format = "json"
		}
	}
	document := pieces.Document{Produce: func(ctx context.Context, w xdm.Writer) error { return formats()[format](ctx, c, w) }}
	return pieces.Build(ctx, document, pieces.Options{Limits: c.Limits})
}

func (c Content) encoding() string {
	_, parameters, _ := mime.ParseMediaType(c.MediaType)
	return parameters["charset"]
}

// within passes the decoded text to read, inside a root element.
func (c Content) within(root string, w xdm.Writer, read func(io.Reader) error) error {
	text, err := files.Text(bytes.NewReader(c.Body), c.Name, c.encoding())
	if err != nil {
		return err
	}
	w.StartElement(xdm.LocalName(root))
	if err := read(text); err != nil {
		return err
	}
	w.EndElement()
	return nil
}

func readXML(ctx context.Context, c Content, w xdm.Writer) error {
	options := xmlread.Options{Name: c.Name, Limits: c.Limits}
	if declaration, _, _ := bytes.Cut(c.Body, []byte(">")); !bytes.Contains(declaration, []byte("encoding")) {
		options.Encoding = c.encoding()
	}
	return xmlread.Events(ctx, bytes.NewReader(c.Body), w, options)
}

func readJSON(lines bool) func(context.Context, Content, xdm.Writer) error {
	return func(_ context.Context, c Content, w xdm.Writer) error {
		return c.within("json", w, func(text io.Reader) error {
			return jsonread.Content(text, w, jsonread.Options{Name: c.Name, Lines: lines, Limits: c.Limits})
		})
	}
}

func readLines(_ context.Context, c Content, w xdm.Writer) error {
	return c.within("text", w, func(text io.Reader) error {
		all, err := io.ReadAll(text)
		for line := range strings.Lines(string(all)) {
			w.StartElement(xdm.LocalName("line"))
			w.Text(xmlText(strings.TrimRight(line, "\r\n")))
			w.EndElement()
		}
		return err
	})
}

// xmlText replaces the characters that XML forbids.
func xmlText(text string) string {
	return strings.Map(func(r rune) rune {
		if !xdm.IsChar(r) {
			return '\uFFFD'
		}
		return r
	}, text)
}

// readHTML gives the tree that a browser would build, without namespaces or comments.
func readHTML(_ context.Context, c Content, w xdm.Writer) error {
	var text io.Reader = bytes.NewReader(bytes.TrimPrefix(c.Body, []byte("\ufeff")))
	if encoding, _, certain := htmlcharset.DetermineEncoding(c.Body, c.MediaType); certain || !utf8.Valid(c.Body) {
		text = encoding.NewDecoder().Reader(text)
	}
	document, err := html.Parse(text)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Name, err)
	}
	writeHTML(document, w)
	return nil
}

func writeHTML(parent *html.Node, w xdm.Writer) {
	for node := range parent.ChildNodes() {
		switch node.Type {
		case html.TextNode:
			w.Text(xmlText(node.Data))
		case html.ElementNode:
			w.StartElement(xdm.LocalName(xdm.EscapeName(node.Data)))
			seen := map[string]bool{"xmlns": true}
			for _, attribute := range node.Attr {
				if name := xdm.EscapeName(attribute.Key); !seen[name] {
					seen[name] = true
					w.Attribute(xdm.LocalName(name), xmlText(attribute.Val))
				}
			}
			writeHTML(node, w)
			w.EndElement()
		}
	}
}
