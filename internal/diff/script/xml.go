package script

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Version is the format that Write writes, and the newest that Read reads.
const Version = 1

const rootName = "xylem-script"

// Write writes the script as an XML document, one operation to a line.
func (s *Script) Write(w io.Writer) error { return s.write(w, s.checksum()) }

// WriteBare leaves out the checksum, for a script whose result will be checked in any case.
func (s *Script) WriteBare(w io.Writer) error { return s.write(w, "") }

// checksum ties the operations to the two digests. Who finds it unchanged knows the result without reading it.
func (s *Script) checksum() string {
	var d Digester
	d.Text(s.Old.String() + s.New.String())
	for _, op := range s.Operations {
		op.write(&d)
	}
	return d.Sum().String()
}

func (s *Script) write(w io.Writer, checksum string) error {
	out := serialize.NewXMLWriter(w, serialize.Parameters{})
	start(out, rootName, "version", strconv.Itoa(Version), "old", s.Old.String(), "new", s.New.String(), "checksum", checksum)
	out.Text("\n")
	if s.Doctypes != nil {
		for i, doctype := range s.Doctypes {
			doctype = cmp.Or(doctype, &xdm.Doctype{})
			start(out, "doctype", "of", [2]string{"old", "new"}[i], "name", doctype.Name, "public", doctype.PublicID, "system", doctype.SystemID)
			out.Text(doctype.InternalSubset)
			out.EndElement()
			out.Text("\n")
		}
	}
	for _, op := range s.Operations {
		op.write(out)
		out.Text("\n")
	}
	out.EndElement()
	out.EndLine()
	return out.Close()
}

func (op Operation) write(out xdm.Writer) {
	count := ""
	if op.Old == nil && op.New == nil && op.Count > 1 {
		count = strconv.Itoa(op.Count)
	}
	start(out, string(op.Kind), "from", op.From.String(), "to", op.To.String(), "nodes", count)
	for i, node := range slices.Concat(op.Old, op.New) {
		if op.Kind == Update {
			start(out, [2]string{"old", "new"}[i])
		}
		node.Send(out)
		if op.Kind == Update {
			out.EndElement()
		}
	}
	out.EndElement()
}

// start opens an element with those of the attributes, given as names and values, that are not empty.
func start(out xdm.Writer, name string, attributes ...string) {
	out.StartElement(xdm.LocalName(name))
	for pair := range slices.Chunk(attributes, 2) {
		if pair[1] != "" {
			out.Attribute(xdm.LocalName(pair[0]), pair[1])
		}
	}
}

// Is reports whether a document claims to be a script.
func Is(document *xdm.Node) bool {
	roots := childElements(document)
	return len(roots) == 1 && roots[0].QName() == xdm.QName{Local: rootName}
}

// Read takes a script from its parsed document.
func Read(document *xdm.Node, bounds limits.Limits) (_ *Script, err error) {
	defer limits.Catch(&err)
	meter := bounds.Meter("the script is too large to hold in memory")
	roots := childElements(document)
	if !Is(document) {
		return nil, xdm.Errorf("", "this is no edit script: its root element is not %s", rootName).
			WithHint("make one with xylem diff --format xml")
	}
	switch version, err := strconv.Atoi(attributeOf(roots[0], "version")); {
	case err != nil || version < 1:
		return nil, errors.New("the script is damaged: it states no version")
	case version > Version:
		return nil, xdm.Errorf("", "the script has format version %d, and this xylem reads up to version %d", version, Version).
			WithHint("upgrade xylem")
	}
	s := &Script{}
	if !s.Old.parse(attributeOf(roots[0], "old")) || !s.New.parse(attributeOf(roots[0], "new")) {
		return nil, errors.New("the script is damaged: it does not identify its two documents")
	}
	elements := childElements(roots[0])
	meter.Take(len(elements) * int(unsafe.Sizeof(Operation{})))
	s.Operations = make([]Operation, 0, len(elements))
	for _, element := range elements {
		if element.QName().Local == "doctype" {
			s.readDoctype(element)
			continue
		}
		op, err := readOperation(element)
		if err != nil {
			return nil, damaged(len(s.Operations), op, err)
		}
		meter.Take(8 * (cap(op.From) + cap(op.To) + cap(op.Old) + cap(op.New)))
		s.Operations = append(s.Operations, op)
	}
	if stated := attributeOf(roots[0], "checksum"); stated != "" {
		s.Unaltered = stated == s.checksum()
	}
	return s, nil
}

func damaged(index int, op Operation, cause error) error {
	return fmt.Errorf("the script is damaged: operation %d (%s): %w", index+1, op.Kind, cause)
}

func (d *Digest) parse(text string) bool {
	bytes, err := hex.DecodeString(text)
	copy(d[:], bytes)
	return err == nil && len(bytes) == len(d)
}

func (s *Script) readDoctype(element *xdm.Node) {
	s.Doctypes = cmp.Or(s.Doctypes, &[2]*xdm.Doctype{})
	side := slices.Index([]string{"old", "new"}, attributeOf(element, "of"))
	if name := attributeOf(element, "name"); name != "" && side >= 0 {
		s.Doctypes[side] = &xdm.Doctype{
			Name: name, PublicID: attributeOf(element, "public"), SystemID: attributeOf(element, "system"),
			InternalSubset: element.StringValue(),
		}
	}
}

func readOperation(element *xdm.Node) (op Operation, err error) {
	op.Kind = Kind(element.QName().String())
	content := slices.Collect(element.Children)
	// A deletion that undoes a copy is written like the copy.
	literal := op.Kind == Insert || op.Kind == Delete && attributeOf(element, "to") == ""
	switch {
	case literal && op.Kind == Insert:
		op.New, op.Count = content, len(content)
	case literal:
		op.Old, op.Count = content, len(content)
	case op.Kind == Update:
		sides := childElements(element)
		if len(sides) == 2 {
			op.Old, op.New, op.Count = slices.Collect(sides[0].Children), slices.Collect(sides[1].Children), 1
		}
		if len(op.Old) != 1 || len(op.New) != 1 {
			return op, errors.New("it needs one old and one new node")
		}
	case op.Kind == Move || op.Kind == Copy || op.Kind == Delete:
		if op.Count, err = strconv.Atoi(cmp.Or(attributeOf(element, "nodes"), "1")); err != nil {
			return op, errors.New("its attribute nodes is no number")
		}
	default:
		return op, errors.New("there is no such operation")
	}
	if op.Count < 1 {
		return op, errors.New("it covers no node")
	}
	if op.Kind != Insert {
		op.From, err = parsePlace(attributeOf(element, "from"))
	}
	if err == nil && (op.Kind == Insert || !literal) {
		op.To, err = parsePlace(attributeOf(element, "to"))
	}
	return op, err
}

func childElements(parent *xdm.Node) []*xdm.Node {
	return slices.DeleteFunc(slices.Collect(parent.Children), func(n *xdm.Node) bool { return n.Kind() != xdm.ElementKind })
}

func attributeOf(element *xdm.Node, name string) string {
	attributes := element.Attributes()
	for i := range attributes {
		if attributes[i].QName() == (xdm.QName{Local: name}) {
			return attributes[i].StringValue()
		}
	}
	return ""
}

// ReadLimits returns the limits under which to parse a script for documents that keep within bounds.
func ReadLimits(bounds limits.Limits) limits.Limits {
	const wrappingElements = 3
	bounds.DocumentDepth += wrappingElements
	return bounds
}
