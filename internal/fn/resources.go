package fn

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/charset"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func resourceFunctions() []entry {
	return []entry{
		{"doc(string?) document-node()?", doc, plain},
		{"doc-available(string?) boolean", available(doc), plain},
		{"collection([string?]) item()*", collection, plain},
		{"uri-collection([string?]) anyURI*", uriCollection, plain},
		{"unparsed-text(string?, [string]) string?", unparsedText, plain},
		{"unparsed-text-lines(string?, [string]) string*", unparsedTextLines, plain},
		{"unparsed-text-available(string?, [string]) boolean", available(unparsedText), plain},
		{"environment-variable(string) string?", environmentVariable, plain},
		{"available-environment-variables() string*", environmentVariables, plain},
	}
}

func doc(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	return singleOrError(c.Host.Doc(stringOf(args[0]), c.Static.BaseURI))
}

// available reports whether a function gives a result. An error that no query can catch, such as a timeout, passes.
func available(read implementation) implementation {
	return func(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
		result, err := read(c, args)
		if fault, ok := errors.AsType[*xdm.Error](err); err != nil && (!ok || fault.Code.Local == "") {
			return nil, err
		}
		return booleanResult(len(result) > 0)
	}
}

func collection(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return c.Host.Collection(optionalString(args, 0, ""), c.Static.BaseURI)
}

func uriCollection(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	uris, err := c.Host.URICollection(optionalString(args, 0, ""), c.Static.BaseURI)
	var result xdm.Sequence
	for _, uri := range uris {
		result = append(result, xdm.AnyURI(uri))
	}
	return result, err
}

func unparsedText(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	name := stringOf(args[0])
	text, err := c.readText(name, optionalString(args, 1, ""))
	if err != nil {
		return nil, err
	}
	if offset := strings.IndexFunc(text, func(r rune) bool { return !xdm.IsChar(r) }); offset >= 0 {
		r, _ := utf8.DecodeRuneInString(text[offset:])
		return nil, xdm.Errorf("FOUT1190", "line %d of %s holds %U, which is not an XML character",
			1+strings.Count(text[:offset], "\n"), name, r)
	}
	return stringResult(text)
}

// readText decodes a resource. A byte-order mark goes before the encoding that the host knows, and that before
// the one asked for, which may be "".
func (c *Context) readText(name, asked string) (string, error) {
	if strings.Contains(name, "#") && splitURI(name).scheme != "" {
		return "", xdm.Errorf("FOUT1170", "the URI %q of a text cannot have a fragment", name)
	}
	if _, err := charset.NewReader(nil, cmp.Or(asked, charset.UTF8)); err != nil {
		return "", xdm.Errorf("FOUT1190", "%w", err)
	}
	content, known, err := c.Host.Resource(name, c.Static.BaseURI)
	if err != nil {
		return "", err
	}
	marked, length := charset.Mark(content)
	encoding := cmp.Or(marked, known, asked, charset.UTF8)
	reader, err := charset.NewReader(bytes.NewReader(content[length:]), encoding)
	if err == nil {
		content, err = io.ReadAll(reader)
	}
	if err != nil {
		return "", xdm.Errorf("FOUT1190", "%s cannot be read: %w", name, err)
	}
	if text := string(content); utf8.ValidString(text) {
		return text, nil
	}
	line := 1 + slices.IndexFunc(bytes.Split(content, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) })
	return "", xdm.Errorf("FOUT1190", "line %d of %s is not in the encoding %s", line, name, encoding).
		WithHint(`name the encoding, as in unparsed-text($file, "windows-1252")`)
}

func unparsedTextLines(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	whole, err := unparsedText(c, args)
	text := stringOf(whole)
	if text == "" {
		return nil, err
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	return stringsResult(strings.Split(strings.TrimSuffix(text, "\n"), "\n"))
}

func environmentVariable(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if value, ok := c.Host.Environment()[stringOf(args[0])]; ok {
		return stringResult(value)
	}
	return nil, nil
}

func environmentVariables(c *Context, _ []xdm.Sequence) (xdm.Sequence, error) {
	return stringsResult(slices.Sorted(maps.Keys(c.Host.Environment())))
}
