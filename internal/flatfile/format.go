// Package flatfile reads the text formats of biology as XML: PDB, mmCIF, FASTA and GenBank.
package flatfile

import (
	"cmp"
	"io"
	"slices"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Format is a kind of file: a run of records, which become the children of one root element.
type Format struct {
	Name, Root string
	// Shape describes the documents, or is nil.
	Shape func() *shape.Shape
	// next writes the next record, and reports whether there was one. After an error what it wrote is of no use.
	next func(in *lines, out writer) (bool, error)
}

// The formats. PDB and MMCIF give the same shape.
var (
	PDB     = &Format{Name: "pdb", Root: structureRoot, Shape: structureShape, next: nextPDB}
	MMCIF   = &Format{Name: "mmcif", Root: structureRoot, Shape: structureShape, next: nextMMCIF}
	FASTA   = &Format{Name: "fasta", Root: "FASTA", next: nextFASTA}
	GenBank = &Format{Name: "genbank", Root: "GBSet", next: nextGenBank}
)

// Records reads UTF-8 text and writes an element for each record, into the root element that w has open.
// Errors name the file and the line.
func (f *Format) Records(text io.Reader, file string, w xdm.Writer) error {
	in, out := newLines(text, file), writer{w, map[string]xdm.Name{}}
	for first := true; ; first = false {
		found, err := f.next(in, out)
		if err = cmp.Or(in.err, err); err == nil && !found && first && f.Root == structureRoot {
			return in.errorf("the file holds no entry") // whereas a set of sequences may well be empty
		} else if err != nil || !found {
			return err
		}
	}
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

// wants reports whether an element that would start now, with these names below it, is of any use to the reader.
func (w writer) wants(local string, below ...string) bool {
	cutter, ok := w.Writer.(*pieces.Cutter)
	if !ok {
		return true
	}
	use := cutter.Use(w.name(local))
	return use == pieces.Used || use == pieces.Searched && slices.ContainsFunc(below, func(local string) bool { return cutter.Finds(w.name(local)) })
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
