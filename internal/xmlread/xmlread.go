// Package xmlread reads XML 1.0 with namespaces. It checks well-formedness in full, applies the entities and attribute
// defaults of the internal subset, and fetches nothing that a document names.
//
// The input is cut into blocks that end before a '<'. A scanner turns a block into tokens and checks all that needs no
// context, so blocks are scanned on all cores. The parser takes them in order, checks the rest, and sends the events.
package xmlread

import (
	"context"
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Options says how to read. The zero value will do.
type Options struct {
	// Name is the file's name in errors.
	Name string
	// URI is the URI of the trees; it is Name if empty.
	URI string
	// Limits is limits.Default if it is zero.
	Limits limits.Limits
	// Code is the code of the error for ill-formed input; it is FODC0002 if empty.
	Code string
	// Encoding, if set, overrides what the document declares. A byte order mark overrides both.
	Encoding string
	// Fragment allows any content at the top level, as in an external entity, and no document type declaration.
	Fragment bool
	// Borrow tells Events that the Writer keeps no text, attribute value, comment or instruction after the call that
	// brought it, so the memory can be used again.
	Borrow bool
	// Size is a guess at the length of the input, or 0. It saves growing a large tree step by step.
	Size int64

	// blockSize is set by tests, to put the edges of blocks everywhere.
	blockSize int
}

// Parse reads a document into a tree and returns its document node.
func Parse(ctx context.Context, r io.Reader, options Options) (*xdm.Node, error) {
	return pieces.Build(ctx, document(r, options), pieces.Options{Limits: options.Limits})
}

// ParseString is Parse for text that is decoded already, whatever encoding it declares.
func ParseString(text string, options Options) (*xdm.Node, error) {
	options.Encoding = "UTF-8"
	return Parse(context.Background(), strings.NewReader(text), options)
}

func document(r io.Reader, options Options) pieces.Document {
	if options.URI == "" {
		options.URI = options.Name
	}
	return pieces.Document{URI: options.URI, Produce: func(ctx context.Context, w xdm.Writer) error {
		return Events(ctx, r, w, options)
	}}
}

// Events sends the children of the document node to w, in constant memory and on the calling goroutine. After an
// error, w has seen a part of them. An xdm.DoctypeWriter or xdm.CDATAWriter also gets what it asks for. If w has a
// method Err() error, it is asked now and then, and an error from it ends the reading.
func Events(ctx context.Context, r io.Reader, w xdm.Writer, options Options) error {
	if options.Limits == (limits.Limits{}) {
		options.Limits = limits.Default()
	}
	if options.Code == "" {
		options.Code = "FODC0002"
	}
	p := newParser(w, options)
	decoded, encoding, err := decode(r, options.Encoding)
	if err != nil {
		return p.inputError(err)
	}
	p.encoding = encoding
	blocks := newBlockReader(decoded, options, options.Borrow || p.cutter != nil)
	defer blocks.close()
	return p.parse(ctx, blocks)
}
