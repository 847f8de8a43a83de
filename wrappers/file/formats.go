package file

import (
	"bytes"
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/wrappers"
)

// format is a kind of file. It has events; one that holds tables also has begin, which serves a lone file.
type format struct {
	name string
	// extensions are in lower case, with the dot.
	extensions []string
	// recognizes judges the start of a file whose extension says nothing. It gets UTF-8 if there is a byte order mark.
	recognizes func(head []byte) bool
	// events sends the document, as pieces.Document.Produce does.
	events func(ctx context.Context, in input, w xdm.Writer) error
	// begin starts a session of the format's own. It reads through Source.open.
	begin func(ctx context.Context, source *Source, run *wrappers.Run) (wrappers.Session, error)
	// documents lists a file's documents, if it can hold several.
	documents func(ctx context.Context, source *Source) ([]string, error)
}

// formats lists every format, in the order in which they are asked to recognize a file.
func formats() []format {
	return []format{
		xmlFormat(),
		pdbFormat(), mmCIFFormat(), fastaFormat(), genBankFormat(),
		xlsxFormat(), jsonLinesFormat(), jsonFormat(), tsvFormat(), csvFormat(),
	}
}

// input is an open file.
type input struct {
	*files.File
	// encoding is what the user named, or "".
	encoding string
	table    tabular.Options
	// root names the root element, where the format has none of its own.
	root   string
	limits limits.Limits
	warn   func(message string)
}

// text returns the content as valid UTF-8.
func (in input) text() (io.Reader, error) {
	return files.GuessText(in.File, in.Name, in.encoding, in.warn)
}

// decodedHead returns the start of the content, in UTF-8 if it is in an encoding that marks itself.
func (in input) decodedHead(read func() ([]byte, error)) ([]byte, error) {
	head, err := read()
	if err != nil {
		return nil, err
	}
	if text, err := files.Text(bytes.NewReader(head), in.Name, ""); err == nil {
		if decoded, _ := io.ReadAll(text); len(decoded) > 0 && !bytes.HasPrefix(head, decoded) {
			return decoded, nil
		}
	}
	return head, nil
}

func xmlFormat() format {
	return format{
		name:       "xml",
		extensions: []string{".xml", ".xsd", ".xsl", ".xslt", ".xhtml", ".svg", ".rdf", ".owl", ".nxml", ".sbml", ".mzml"},
		recognizes: func(head []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(head, " \t\r\n\x00"), []byte("<")) },
		events: func(ctx context.Context, in input, w xdm.Writer) error {
			return xmlread.Events(ctx, in, w, xmlread.Options{Name: in.Name, Encoding: in.encoding, Limits: in.limits, Size: in.Size})
		},
	}
}

func formatNamed(name string) (format, error) {
	var names []string
	for _, f := range formats() {
		if strings.EqualFold(f.name, name) {
			return f, nil
		}
		names = append(names, f.name)
	}
	return format{}, xdm.Errorf("", "the format %q is none of %s", name, strings.Join(names, ", ")).
		WithHint(suggest.Hint(name, names))
}

func formatByExtension(path string) (format, bool) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	for _, f := range formats() {
		if slices.Contains(f.extensions, extension) {
			return f, true
		}
	}
	return format{}, false
}

// detect goes by an XML declaration or a workbook's mark, then the extension, then the content.
// What nothing claims is read as XML, whose reader says what it found.
func detect(in input) (format, error) {
	head, err := in.decodedHead(in.Head)
	if err != nil {
		return format{}, err
	}
	if f, ok := formatByExtension(in.Name); ok && !bytes.HasPrefix(head, []byte("<?xml")) && !xlsxFormat().recognizes(head) {
		return f, nil
	}
	if !xmlFormat().recognizes(head) {
		if head, err = in.decodedHead(in.HeadLines); err != nil {
			return format{}, err
		}
	}
	for _, f := range formats() {
		if f.recognizes != nil && f.recognizes(head) {
			return f, nil
		}
	}
	return xmlFormat(), nil
}
