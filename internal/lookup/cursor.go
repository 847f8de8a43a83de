package lookup

import (
	"context"
	"slices"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Reader gets the answers to a list of questions in order, and keeps the table a few batches ahead.
type Reader[Q Question] struct {
	table     *Table[Q]
	questions []Q
	// read and wanted count the questions that were answered, and that the table was told of.
	read, wanted int
}

// Read returns a reader of the answers to these questions.
func (t *Table[Q]) Read(questions []Q) *Reader[Q] { return &Reader[Q]{table: t, questions: questions} }

// More reports whether a question is left.
func (r *Reader[Q]) More() bool { return r.read < len(r.questions) }

// Progress returns how many of the questions were answered.
func (r *Reader[Q]) Progress() (done, total int64) { return int64(r.read), int64(len(r.questions)) }

// Next returns the next question with its answer. The first costs only one batch, since a query may want no more.
func (r *Reader[Q]) Next(ctx context.Context) (Q, []byte, error) {
	size := r.table.size
	ahead := (r.read/size + cap(r.table.slots)) * size
	if r.read == 0 {
		ahead = size
	}
	if ahead = min(ahead, len(r.questions)); ahead > r.wanted {
		r.table.Want(r.questions[r.wanted:ahead]...)
		r.wanted = ahead
	}
	question := r.questions[r.read]
	r.read++
	answer, err := r.table.Get(ctx, question)
	return question, answer, err
}

// Cursor is a wrappers.Cursor whose pieces a function makes. The work behind it goes on only while it is read.
type Cursor func() (*xdm.Node, error)

// Next returns the next piece, or nil after the last.
func (c Cursor) Next() (xdm.Item, error) {
	piece, err := c()
	if piece == nil || err != nil {
		return nil, err
	}
	return piece, nil
}

// Close has nothing to stop: batches under way may serve other cursors, and end with their table.
func (Cursor) Close() error { return nil }

// Piece builds what is needed of a document that holds these elements, one in the other, around what fill writes.
func Piece(ctx context.Context, run *wrappers.Run, needs *projection.Needs, around []xdm.QName, fill func(xdm.Writer) error) (*xdm.Node, error) {
	document := pieces.Document{Produce: func(_ context.Context, w xdm.Writer) error {
		for _, name := range around {
			w.StartElement(xdm.Intern(name))
			w.Namespace(xdm.Binding{URI: name.Space})
		}
		if err := fill(w); err != nil {
			return err
		}
		for range around {
			w.EndElement()
		}
		return nil
	}}
	return pieces.Build(ctx, document, pieces.Options{Needs: needs, Limits: run.Limits})
}

// Records keeps the identity and the order of a source's records across the requests that have the same Needs.
type Records struct {
	// Compare orders the keys of records.
	Compare func(a, b string) int
	series  map[*projection.Needs]*xdm.Series
}

// Piece returns the piece of the record with this key, which build makes unless it is still in use.
func (r *Records) Piece(needs *projection.Needs, key string, build func() (*xdm.Node, error)) (*xdm.Node, error) {
	if r.series == nil {
		r.series = map[*projection.Needs]*xdm.Series{}
	}
	if r.series[needs] == nil {
		r.series[needs] = xdm.NewSeries(r.Compare)
	}
	return r.series[needs].Root(key, build)
}

// RecordsIn returns the path to the children of these elements.
func RecordsIn(around ...string) projection.Path {
	path := make(projection.Path, len(around)+1)
	for i, local := range around {
		path[i].Name = xdm.NameTest{Local: local, HasLocal: true}
	}
	return path
}

// Ranges reports whether a request ranges over elements below these, so that it can be answered record by record.
func Ranges(request *wrappers.Request, around []xdm.QName) bool {
	path := ""
	return len(request.Records) > 0 && !slices.ContainsFunc(around, func(name xdm.QName) bool {
		path += "/" + name.Local
		return Reaches(request.Records, path)
	})
}
