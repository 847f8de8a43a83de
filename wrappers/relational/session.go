package relational

import (
	"context"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

type session struct {
	source *source
	conn   connection
	run    *wrappers.Run
	tables map[*wrappers.Document]*table
	// probed remembers the answers of hasRow, which hold for the whole snapshot.
	probed map[string]bool
}

func (s *session) Document(ctx context.Context, name string) (*wrappers.Document, error) {
	for document := range s.tables {
		if document.Name == name {
			return document, nil
		}
	}
	described, err := s.conn.describe(ctx, name)
	if err != nil {
		return nil, err
	}
	if len(described.document.Columns) == 0 {
		return nil, xdm.Errorf("FODC0002", "the table %s has no columns", name)
	}
	s.tables[described.document] = described
	return described.document, nil
}

func (s *session) Close() error { return s.source.release(s.conn) }

func (s *session) Translate(ctx context.Context, asked *wrappers.Request) (*wrappers.Statement, error) {
	request := *asked
	w := s.newWriter(ctx, &request, nil)
	sql, err := w.statement()
	if err != nil {
		return nil, err
	}
	statement := &wrappers.Statement{Text: w.display(sql), Verdicts: w.verdicts, Indexed: w.isIndexed()}
	statement.Open = func(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
		if !w.hasParams {
			return s.open(ctx, w, sql)
		}
		return s.openWith(ctx, &request, args)
	}
	if !w.hasParams {
		statement.AtMost = func(ctx context.Context, n int) (bool, error) {
			more, err := s.hasRow(ctx, w, w.skipping(n))
			return !more, err
		}
	}
	if b := newBatch(s, &request, w); b != nil {
		statement.Open, statement.Announce, statement.BatchSize = b.open, b.announce, batchSize
	}
	return statement, nil
}

// openWith writes the statement anew, since its best form depends on the number and the types of the arguments.
func (s *session) openWith(ctx context.Context, request *wrappers.Request, args []xdm.Sequence) (wrappers.Cursor, error) {
	w := s.newWriter(ctx, request, args)
	sql, err := w.statement()
	if err != nil {
		return nil, err
	}
	return s.open(ctx, w, sql)
}

func (s *session) open(ctx context.Context, w *writer, sql string) (wrappers.Cursor, error) {
	text, args := w.render(sql)
	s.run.Statements.Add(1)
	rows, err := s.conn.query(ctx, text, args)
	if err != nil {
		return nil, xdm.Blame(s.run.Source, err)
	}
	return &cursor{rows: rows, width: max(1, len(w.request.Select)), run: s.run}, nil
}

// hasRow runs a statement of one column that helps to choose a plan.
func (s *session) hasRow(ctx context.Context, w *writer, sql string) (bool, error) {
	key := w.display(sql)
	if found, known := s.probed[key]; known {
		return found, nil
	}
	text, args := w.render(sql)
	s.run.Probes.Add(1)
	rows, err := s.conn.query(ctx, text, args)
	if err != nil {
		return false, xdm.Blame(s.run.Source, err)
	}
	defer func() { _ = rows.close() }()
	n, err := rows.read(make([]xdm.Cell, 1), 1)
	if err == nil {
		s.probed[key] = n > 0
	}
	return n > 0, xdm.Blame(s.run.Source, err)
}
