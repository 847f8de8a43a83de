package tabular

import (
	"archive/zip"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// A part this small may expand by any factor.
const smallPart = 16 << 20

// Workbook is an xlsx file. Only the shared strings are held; sheets stream.
//
// It is read with our own XML reader, since the spreadsheet libraries load whole sheets or spend milliseconds at the
// start of every run of the program.
type Workbook struct {
	// Sheets holds the names of the worksheets, in order.
	Sheets []string

	in      Input
	archive *zip.Reader
	// parts gives each sheet's place in the archive.
	parts                   map[string]string
	stringsPart, stylesPart string
	from1904                bool

	loaded  bool
	strings []string
	styles  []numberStyle
}

// OpenWorkbook reads the list of sheets.
func OpenWorkbook(ctx context.Context, content io.ReaderAt, size int64, in Input) (*Workbook, error) {
	archive, err := zip.NewReader(content, size)
	if err != nil {
		return nil, in.fault(0, "this is not an xlsx workbook: %w", err).
			WithHint("save an .xls or a password-protected workbook again as plain xlsx")
	}
	b := &Workbook{in: in, archive: archive, parts: map[string]string{}}
	top, err := b.relations(ctx, "")
	if err != nil {
		return nil, err
	}
	main := targetOfKind(top, "officeDocument")
	related, err := b.relations(ctx, main)
	if err != nil {
		return nil, err
	}
	b.stringsPart, b.stylesPart = targetOfKind(related, "sharedStrings"), targetOfKind(related, "styles")
	return b, b.walk(ctx, main, &walker{start: func(name string, attribute func(string) string) {
		switch name {
		case "workbookPr":
			b.from1904 = attribute("date1904") == "1" || attribute("date1904") == "true"
		case "sheet":
			at := slices.IndexFunc(related, func(r relation) bool { return r.id == attribute("id") && r.kind == "worksheet" })
			if at >= 0 {
				b.Sheets = append(b.Sheets, attribute("name"))
				b.parts[attribute("name")] = related[at].target
			}
		}
	}})
}

type relation struct{ id, kind, target string }

// relations lists the parts that a part points at; the part "" is the archive.
func (b *Workbook) relations(ctx context.Context, part string) (found []relation, err error) {
	folder, file := path.Split(part)
	err = b.walk(ctx, folder+"_rels/"+file+".rels", &walker{start: func(name string, attribute func(string) string) {
		if target := attribute("Target"); name == "Relationship" {
			if !path.IsAbs(target) {
				target = path.Join(folder, target)
			}
			found = append(found, relation{attribute("Id"), path.Base(attribute("Type")), strings.TrimPrefix(target, "/")})
		}
	}})
	return found, err
}

func targetOfKind(relations []relation, kind string) string {
	if at := slices.IndexFunc(relations, func(r relation) bool { return r.kind == kind }); at >= 0 {
		return relations[at].target
	}
	return ""
}

func (b *Workbook) walk(ctx context.Context, part string, w *walker) error {
	at := slices.IndexFunc(b.archive.File, func(file *zip.File) bool { return strings.EqualFold(file.Name, part) })
	if at < 0 {
		return b.in.fault(0, "this is not a whole xlsx workbook: it lacks the part %q", part)
	}
	// The archive's reader holds a part to the size that it declares.
	file, most := b.archive.File[at], b.in.Limits.Decompression
	if size := file.UncompressedSize64; size > smallPart && size/max(file.CompressedSize64, 1) > uint64(most) {
		return &limits.Exceeded{Setting: "decompression", What: b.in.Name + " expands too far", Limit: most}
	}
	content, err := file.Open()
	if err != nil {
		return b.in.fault(0, "the part %s cannot be read: %w", part, err)
	}
	defer content.Close()
	return xmlread.Events(ctx, content, w, xmlread.Options{Name: fmt.Sprintf("%s (%s)", b.in.Name, part), Limits: b.in.Limits})
}

// load reads what all sheets share.
func (b *Workbook) load(ctx context.Context) error {
	if b.loaded {
		return nil
	}
	if b.stringsPart != "" {
		if err := b.loadStrings(ctx); err != nil {
			return err
		}
	}
	if b.stylesPart != "" {
		if err := b.loadStyles(ctx); err != nil {
			return err
		}
	}
	b.loaded = true
	return nil
}

func (b *Workbook) loadStrings(ctx context.Context) error {
	b.strings = nil
	w := &walker{}
	w.end = func(name string) {
		if name == "si" {
			b.strings = append(b.strings, unescape(w.takeText()))
		}
	}
	return b.walk(ctx, b.stringsPart, w)
}

func (b *Workbook) loadStyles(ctx context.Context) error {
	b.styles = nil
	codes := map[string]string{}
	w := &walker{}
	w.start = func(name string, attribute func(string) string) {
		switch id := attribute("numFmtId"); {
		case name == "numFmt" && w.parent() == "numFmts":
			codes[id] = attribute("formatCode")
		case name == "xf" && w.parent() == "cellXfs":
			b.styles = append(b.styles, styleOf(id, codes[id]))
		}
	}
	return b.walk(ctx, b.stylesPart, w)
}

// walker is the xdm.Writer for a part of a workbook. It goes by local names, which serves both dialects of the
// format, and gathers the text of values.
type walker struct {
	// start and end may be nil.
	start func(name string, attribute func(name string) string)
	end   func(name string)
	// err ends the reading.
	err error

	open       []string
	attributes [][2]string
	// pending is set until start has been called for the innermost element.
	pending bool
	text    []byte
}

func (w *walker) Err() error { return w.err }

func (w *walker) parent() string {
	if len(w.open) < 2 {
		return ""
	}
	return w.open[len(w.open)-2]
}

func (w *walker) attribute(name string) string {
	for _, pair := range w.attributes {
		if pair[0] == name {
			return pair[1]
		}
	}
	return ""
}

func (w *walker) takeText() string {
	text := string(w.text)
	w.text = w.text[:0]
	return text
}

func (w *walker) flush() {
	if w.pending && w.start != nil && w.err == nil {
		w.start(w.open[len(w.open)-1], w.attribute)
	}
	w.pending = false
}

func (w *walker) StartElement(name xdm.Name) {
	w.flush()
	w.open, w.attributes, w.pending = append(w.open, name.QName().Local), w.attributes[:0], true
}

func (w *walker) Attribute(name xdm.Name, value string) {
	w.attributes = append(w.attributes, [2]string{name.QName().Local, value})
}

func (w *walker) EndElement() {
	if w.flush(); w.end != nil && w.err == nil {
		w.end(w.open[len(w.open)-1])
	}
	w.open = w.open[:len(w.open)-1]
}

// Text leaves out formulas, and the phonetic guides of East Asian text.
func (w *walker) Text(text string) {
	if w.flush(); len(w.open) > 0 && w.parent() != "rPh" {
		if name := w.open[len(w.open)-1]; name == "t" || name == "v" {
			w.text = append(w.text, text...)
		}
	}
}

func (*walker) Namespace(xdm.Binding) {}
func (*walker) Comment(string)        {}
func (*walker) PI(_, _ string)        {}
