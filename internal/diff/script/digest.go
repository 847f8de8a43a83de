package script

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Digest identifies a document by its nodes. The encoding, the document type declaration, and the order of
// attributes and of namespace declarations take no part. Scripts store it, so its definition is part of their format.
type Digest [16]byte

func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// DigestOf returns the digest of a document.
func DigestOf(document *xdm.Node) Digest {
	var d Digester
	document.Send(&d)
	return d.Sum()
}

const digestBlock = 4 << 10

// Digester is the xdm.Writer that computes a Digest from a document's events. The zero value is ready.
// It keeps an attribute's value until the end of the start tag.
type Digester struct {
	hasher *xxh3.Hasher
	buffer []byte
	// scope holds the bindings in force; opened holds the length that it had before each open element.
	scope  []xdm.Binding
	opened []int
	// inTag is set while attributes and bindings, which are written sorted, may still come.
	inTag      bool
	attributes []attribute
}

type attribute struct {
	name  xdm.QName
	value string
}

// The marks that start each kind of event. Text has no mark, and none of these occurs in UTF-8.
const (
	startMark = 0xf8 + iota
	bindingMark
	attributeMark
	endMark
	commentMark
	piMark
)

func (d *Digester) StartElement(name xdm.Name) {
	d.closeTag()
	spelled := name.QName()
	d.write(startMark, spelled.Prefix, spelled.Local)
	d.opened = append(d.opened, len(d.scope))
	d.inTag = true
}

func (d *Digester) Namespace(binding xdm.Binding) {
	inForce := ""
	for _, bound := range d.scope {
		if bound.Prefix == binding.Prefix {
			inForce = bound.URI
		}
	}
	if binding.URI != inForce && binding.Prefix != "xml" {
		d.scope = append(d.scope, binding)
	}
}

func (d *Digester) Attribute(name xdm.Name, value string) {
	d.attributes = append(d.attributes, attribute{name.QName(), value})
}

func (d *Digester) EndElement() {
	d.closeTag()
	last := len(d.opened) - 1
	d.scope, d.opened = d.scope[:d.opened[last]], d.opened[:last]
	d.buffer = append(d.buffer, endMark)
}

func (d *Digester) Text(text string) {
	d.closeTag()
	if len(text) < digestBlock {
		d.buffer = append(d.buffer, text...)
		return
	}
	d.flush()
	_, _ = d.hasher.WriteString(text)
}

func (d *Digester) Comment(text string) {
	d.closeTag()
	d.write(commentMark, "", text)
}

func (d *Digester) PI(target, data string) {
	d.closeTag()
	d.write(piMark, target, data)
}

// Sum returns the digest of the events so far.
func (d *Digester) Sum() Digest {
	d.flush()
	return d.hasher.Sum128().Bytes()
}

func (d *Digester) closeTag() {
	if len(d.buffer) >= digestBlock {
		d.flush()
	}
	if !d.inTag {
		return
	}
	d.inTag = false
	if declared := d.scope[d.opened[len(d.opened)-1]:]; len(declared) > 0 {
		slices.SortFunc(declared, func(a, b xdm.Binding) int { return cmp.Compare(a.Prefix, b.Prefix) })
		for _, binding := range declared {
			d.write(bindingMark, binding.Prefix, binding.URI)
		}
	}
	if len(d.attributes) > 1 {
		slices.SortFunc(d.attributes, func(a, b attribute) int {
			return cmp.Or(cmp.Compare(a.name.Local, b.name.Local), cmp.Compare(a.name.Prefix, b.name.Prefix))
		})
	}
	for _, a := range d.attributes {
		d.write(attributeMark, a.name.String(), a.value)
	}
	d.attributes = d.attributes[:0]
}

func (d *Digester) write(mark byte, first, second string) {
	buffer := append(binary.AppendUvarint(append(d.buffer, mark), uint64(len(first))), first...)
	d.buffer = append(binary.AppendUvarint(buffer, uint64(len(second))), second...)
}

func (d *Digester) flush() {
	if d.hasher == nil {
		d.hasher = xxh3.New()
	}
	_, _ = d.hasher.Write(d.buffer) // A hash never fails.
	d.buffer = d.buffer[:0]
}
