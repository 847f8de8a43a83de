// Package flatfile reads the text formats of biology as XML: PDB, mmCIF, FASTA and GenBank.
package flatfile

import (
	"io"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Format is a kind of file: a run of records, which become the children of one root element.
type Format struct {
	Name, Root string
	// next writes the next record, and reports whether there was one. After an error what it wrote is of no use.
	next func(in *lines, needs *projection.Needs, out writer) (bool, error)
}

// The formats. PDB and MMCIF give the same shape.
var (
	PDB     = &Format{Name: "pdb", Root: structureRoot, next: nextPDB}
	MMCIF   = &Format{Name: "mmcif", Root: structureRoot, next: nextMMCIF}
	FASTA   = &Format{Name: "fasta", Root: "FASTA", next: nextFASTA}
	GenBank = &Format{Name: "genbank", Root: "GBSet", next: nextGenBank}
)

// Reader reads a file record by record.
type Reader struct {
	format *Format
	in     *lines
	needs  *projection.Needs
	names  map[string]xdm.Name
}

// NewReader reads UTF-8 text. Errors name the file; needs says what of the document is worth writing.
func (f *Format) NewReader(text io.Reader, file string, needs *projection.Needs) *Reader {
	return &Reader{format: f, in: newLines(text, file), needs: needs, names: map[string]xdm.Name{}}
}

// Next writes the next record's element, and reports whether there was one.
func (r *Reader) Next(w xdm.Writer) (bool, error) {
	found, err := r.format.next(r.in, r.needs, writer{w, r.names})
	if r.in.err != nil {
		return false, r.in.err
	}
	return found && err == nil, err
}

// writer adds to an xdm.Writer the few moves that all formats make. A value that is empty is left out.
type writer struct {
	xdm.Writer
	names map[string]xdm.Name
}

func (w writer) name(local string) xdm.Name {
	name, ok := w.names[local]
	if !ok {
		name = xdm.LocalName(local)
		w.names[local] = name
	}
	return name
}

func (w writer) start(name string) { w.StartElement(w.name(name)) }

func (w writer) attribute(name, value string) {
	if value != "" {
		w.Attribute(w.name(name), value)
	}
}

func (w writer) leaf(name, text string) {
	if text != "" {
		w.start(name)
		w.Text(text)
		w.EndElement()
	}
}

func (w writer) leaves(name string, texts []string) {
	for _, text := range texts {
		w.leaf(name, text)
	}
}

func (w writer) list(parent, name string, texts []string) {
	group(w, parent, texts, func(text string) { w.leaf(name, text) })
}

// group writes a parent around the items, unless there are none.
func group[T any](w writer, parent string, items []T, write func(T)) {
	if len(items) == 0 {
		return
	}
	w.start(parent)
	for _, item := range items {
		write(item)
	}
	w.EndElement()
}
