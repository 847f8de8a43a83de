// Package pieces builds only what a query needs of a document, and cuts it into pieces of a few records each,
// as wrappers.Request describes. It works on the events of any format.
package pieces

import (
	"context"
	"math"
	"strings"
	"sync/atomic"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Document is a document that is yet to be read.
type Document struct {
	URI string
	// Produce sends the children of the document node to w, on the calling goroutine. It may reuse the memory of a
	// text once w has seen it. If the reading is given up, a call of w does not return, but deferred calls run.
	Produce func(ctx context.Context, w xdm.Writer) error
}

// Options says what to build.
type Options struct {
	// Records is the path to the elements that no cut may divide. If it is empty, the document is one piece.
	Records projection.Path
	// Needs is nil to keep everything.
	Needs *projection.Needs
	// Limits is limits.Default if it is zero.
	Limits limits.Limits
	// Count, if not nil, grows by the number of records in each piece.
	Count *atomic.Int64
}

const (
	// pieceSize is the memory past which a piece ends at the next chance.
	pieceSize = 128 << 10
	// firstPieceRecords keeps the first pieces small, for queries that want few records. The number then doubles.
	firstPieceRecords = 16
	// A tree's size is foreseen once it has sampleSize, as at most maxForesight times what it has. For a small input
	// smallSample is enough.
	sampleSize   = 512 << 10
	smallSample  = 32 << 10
	maxForesight = 256
)

// Build returns the needed part of a document as one tree, whatever options.Records says.
func Build(ctx context.Context, document Document, options Options) (root *xdm.Node, err error) {
	options.Records = nil
	err = Cut(ctx, document, options, func(piece *xdm.Node) error {
		root = piece
		return nil
	})
	return root, err
}

// Cut passes each piece of a document to emit, on the calling goroutine. There is at least one.
func Cut(ctx context.Context, document Document, options Options, emit func(piece *xdm.Node) error) (err error) {
	if options.Limits == (limits.Limits{}) {
		options.Limits = limits.Default()
	}
	c := &Cutter{
		automaton: projection.NewAutomaton(options.Needs, options.Records), emit: emit, count: options.Count, uri: document.URI,
		cuts: len(options.Records) > 0, recordQuota: firstPieceRecords, memory: options.Limits.MemoryBytes,
	}
	c.state = c.automaton.Start
	c.builder.StartDocument()
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case stop:
			err = cause.err
		default:
			if cause != xdm.ErrTreeTooLarge {
				panic(cause)
			}
			err = c.tooLarge(xdm.ErrTreeTooLarge)
		}
	}()
	if err := document.Produce(ctx, c); err != nil {
		return err
	}
	return c.send(c.builder.Finish())
}

// stop unwinds a producer, whose Writer has no other way to end it.
type stop struct{ err error }

// Cutter is the Writer that Cut gives to a producer. One that knows of it can save work through Use.
type Cutter struct {
	automaton *projection.Automaton
	builder   xdm.Builder
	emit      func(*xdm.Node) error
	count     *atomic.Int64
	uri       string
	doctype   *xdm.Doctype
	memory    int64
	// foreseen is the number of nodes at which Expect looks again.
	foreseen int

	// state is that of the innermost open element that is being built; outer holds those of its ancestors.
	state *projection.State
	outer []*projection.State
	// next is the state of the element that Use was last asked about.
	next *projection.State
	// kept counts the open elements, from the root, that are needed. The rest are dropped unless a descendant is.
	kept int
	// ignored counts the open elements that are not being built.
	ignored int

	cuts                              bool
	openRecords, records, recordQuota int
}

// Projects reports whether anything may be left out.
func (c *Cutter) Projects() bool { return !c.automaton.Start.Whole }

// Use says what becomes of an element.
type Use uint8

// The uses. A producer may leave out an element that is Unused, or Searched with no descendant for which Finds holds.
const (
	Used Use = iota
	Searched
	Unused
)

// Use returns the use of an element that would start now.
func (c *Cutter) Use(name xdm.Name) Use {
	if c.ignored > 0 {
		return Unused
	}
	switch c.next = c.automaton.Child(c.state, name); {
	case c.next.Reached || len(c.outer) == 0:
		return Used
	case c.next.Ends():
		return Unused
	}
	return Searched
}

// Finds reports whether a descendant of the element last found to be Searched is needed for its name.
func (c *Cutter) Finds(name xdm.Name) bool { return c.automaton.Child(c.next, name).Reached }

// Expect says how much of the input has been sent, from which the size of a tree that is not cut can be foreseen.
func (c *Cutter) Expect(done, total int64) {
	nodes, text := c.builder.Len()
	if c.cuts || c.builder.Size() < min(max(smallSample, int(total/64)), sampleSize) || nodes < c.foreseen {
		return
	}
	// The bound keeps a sample that is unlike the rest from costing much.
	scale := min(1.5*float64(total)/float64(done), maxForesight)
	// Room to just past the limit on memory is the last that is made, since each copy would stand beside the others.
	pastLimit := 1.1 * float64(c.memory) / float64(c.builder.Size())
	last := scale >= pastLimit
	scale = min(scale, pastLimit)
	// Room for text that stays unused is never touched or scanned, so it is given freely, up to the input's size.
	c.builder.Reserve(int(scale*float64(nodes)), int(min(4*scale*float64(text), float64(total), float64(c.memory))))
	if c.foreseen = int(0.9 * scale * float64(nodes)); last {
		c.foreseen = math.MaxInt
	}
}

// Doctype notes the document type declaration for every piece.
func (c *Cutter) Doctype(doctype *xdm.Doctype) { c.doctype = doctype }

func (c *Cutter) StartElement(name xdm.Name) {
	use := c.Use(name)
	if use == Unused {
		c.ignored++
		return
	}
	c.outer, c.state = append(c.outer, c.state), c.next
	if use == Used {
		c.kept = len(c.outer)
	}
	if c.state.Record {
		c.openRecords++
	}
	c.builder.StartElement(name)
}

func (c *Cutter) EndElement() {
	if c.ignored > 0 {
		c.ignored--
		return
	}
	depth := len(c.outer) - 1
	if c.state.Record {
		c.openRecords--
		c.records++
	}
	c.state, c.outer = c.outer[depth], c.outer[:depth]
	if c.kept <= depth {
		c.builder.DropElement()
		return
	}
	c.kept = depth
	c.builder.EndElement()
	if c.builder.Size() >= pieceSize || c.records >= c.recordQuota {
		c.relieve()
	}
	c.checkMemory()
}

// relieve ends the piece, if this is a place to cut.
func (c *Cutter) relieve() {
	if !c.cuts || c.openRecords > 0 || len(c.outer) == 0 {
		return
	}
	c.recordQuota = min(2*c.recordQuota, pieceSize)
	if err := c.send(c.builder.Split()); err != nil {
		panic(stop{err})
	}
}

func (c *Cutter) send(piece *xdm.Node) error {
	piece.Tree().URI, piece.Tree().Doctype = c.uri, c.doctype
	if c.count != nil {
		c.count.Add(int64(c.records))
	}
	c.records = 0
	return c.emit(piece)
}

func (c *Cutter) checkMemory() {
	if int64(c.builder.Size()) > c.memory {
		c.stopForMemory()
	}
}

func (c *Cutter) stopForMemory() {
	what := "the document is too large to hold in memory"
	if c.openRecords > 0 {
		what = "a record is too large to hold in memory"
	}
	panic(stop{c.tooLarge(&limits.Exceeded{Setting: "memory-bytes", What: what, Limit: c.memory})})
}

func (c *Cutter) tooLarge(cause error) error {
	return &xdm.Error{
		Message: cause.Error(), Cause: cause, Place: xdm.Place{File: c.uri},
		Hint: "a query that passes once over the records, and looks only downward from each, needs little memory",
	}
}

func (c *Cutter) Namespace(binding xdm.Binding) {
	if c.ignored == 0 {
		c.builder.Namespace(xdm.Binding{Prefix: strings.Clone(binding.Prefix), URI: strings.Clone(binding.URI)})
	}
}

func (c *Cutter) Attribute(name xdm.Name, value string) {
	if c.ignored == 0 {
		c.builder.Attribute(name, value)
	}
}

// Nothing is ignored below a state that is whole, so the methods for content need not ask.

func (c *Cutter) Text(text string) {
	if c.state.Whole {
		c.builder.Text(text)
		c.checkMemory()
	}
}

func (c *Cutter) Comment(text string) {
	if c.state.Whole {
		c.builder.Comment(text)
		c.checkMemory()
	}
}

func (c *Cutter) PI(target, data string) {
	if c.state.Whole {
		c.builder.PI(target, data)
		c.checkMemory()
	}
}
