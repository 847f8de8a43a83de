package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Input is a document to be stored.
type Input struct {
	Name string
	// Produce sends the children of the document node to w. It gives up when ctx ends.
	Produce func(ctx context.Context, w xdm.Writer) error
}

// ErrExists is the cause of the error for a name that is taken.
var ErrExists = errors.New("the store already has a document of that name")

// Add stores all the documents, or none. With replace, one that has the name of a stored document takes its place.
func (s *Store) Add(ctx context.Context, replace bool, inputs ...Input) error {
	names := map[string]bool{}
	for _, input := range inputs {
		if input.Name == "" || !utf8.ValidString(input.Name) || strings.ContainsFunc(input.Name, unicode.IsControl) {
			return fmt.Errorf("%q cannot be the name of a document", input.Name)
		}
		if names[input.Name] {
			return xdm.Errorf("", "two of the documents would have the name %q", input.Name).WithHint("add one of them under another name")
		}
		names[input.Name] = true
	}
	return s.write(ctx, true, func(t *change) error {
		versions := make([]int64, len(inputs))
		for i, input := range inputs {
			var err error
			if versions[i], err = t.makeWay(ctx, input.Name, replace); err != nil {
				return err
			}
		}
		for i, input := range inputs {
			if err := t.add(ctx, input, versions[i]); err != nil {
				return err
			}
		}
		if replace {
			return t.dropUnusedDTDs()
		}
		return nil
	})
}

// makeWay frees a name, and returns the version of the document that had it.
func (t *change) makeWay(ctx context.Context, name string, replace bool) (int64, error) {
	old, err := t.documents("WHERE d.name = ?", name)
	switch {
	case err != nil || len(old) == 0:
		return 0, err
	case !replace:
		return 0, t.store.errorf("%q: %w", name, ErrExists).WithHint("give --replace to replace it, or use update")
	}
	return old[0].Version, t.remove(ctx, old[0])
}

func (t *change) add(ctx context.Context, input Input, lastVersion int64) error {
	d := &document{Info: Info{Name: input.Name, Version: lastVersion}}
	if err := t.allot(d); err != nil {
		return err
	}
	rows := t.startWriting(ctx, d)
	defer func() { _ = rows.stop() }() // for a producer that fails, whose error comes first
	shred := newShredder(t.paths, d.first, t.paths.root(), t.store.keyStep)
	shred.flush = rows.write
	survey := newSurvey(shred)
	if err := input.Produce(rows.ctx, &intake{survey: survey}); err != nil {
		return err
	}
	rows.write(shred.batch)
	if err := rows.stop(); err != nil {
		return err
	}
	d.last, d.digest = shred.key+t.store.keyStep, survey.digester.Sum()
	return t.save(d, survey.dtd())
}

// allot gives a new document its id, and keys after those of all others.
func (t *change) allot(d *document) error {
	return t.each("SELECT (SELECT max(id) FROM documents), (SELECT last_key FROM documents ORDER BY first_key DESC LIMIT 1)", nil,
		func(r record) error {
			if d.id, d.first = r.integer(0)+1, r.integer(1)+1; d.first > math.MaxInt64/2 {
				return t.store.errorf("the store has used up its keys").WithHint("start another")
			}
			return nil
		})
}

// rowWriter inserts batches on a goroutine of its own, while the next are being made.
type rowWriter struct {
	// ctx ends with the first failure.
	ctx     context.Context
	batches chan batch
	done    chan struct{}
	stopped bool
}

func (t *change) startWriting(ctx context.Context, d *document) *rowWriter {
	ctx, fail := context.WithCancelCause(ctx)
	w := &rowWriter{ctx: ctx, batches: make(chan batch, 2), done: make(chan struct{})}
	go func() {
		defer close(w.done)
		defer func() {
			if cause := recover(); cause != nil {
				fail(fmt.Errorf("internal error in the store: %v", cause))
			}
		}()
		for b := range w.batches {
			if err := t.writeBatch(ctx, d, b); err != nil {
				fail(err)
				return
			}
		}
	}()
	return w
}

func (w *rowWriter) write(b batch) {
	select {
	case w.batches <- b:
	case <-w.ctx.Done():
	}
}

// stop waits for the batches so far.
func (w *rowWriter) stop() error {
	if !w.stopped {
		w.stopped = true
		close(w.batches)
	}
	<-w.done
	return context.Cause(w.ctx)
}

func (t *change) writeBatch(ctx context.Context, d *document, b batch) error {
	d.Instances += int64(len(b.rows))
	if err := t.expectChurn(ctx, int64(len(b.rows))); err != nil {
		return err
	}
	if err := t.insertRows(d.id, b.rows); err != nil {
		return err
	}
	for _, e := range b.ended {
		if _, err := t.exec("UPDATE element_instances SET span = ? WHERE id = ?", e.span, e.id); err != nil {
			return err
		}
	}
	return t.insertLandmarks(b.landmarks)
}

// intake is the Writer that a new document is sent to. It copies the texts, which wait in batches.
type intake struct {
	*survey
	arena strings.Builder
}

func (in *intake) keep(text string) string {
	const arenaSize = 64 << 10
	if in.arena.Cap()-in.arena.Len() < len(text) {
		in.arena.Reset()
		in.arena.Grow(max(len(text), arenaSize))
	}
	in.arena.WriteString(text)
	return in.arena.String()[in.arena.Len()-len(text):]
}

func (in *intake) Namespace(b xdm.Binding) {
	in.survey.Namespace(xdm.Binding{Prefix: in.keep(b.Prefix), URI: in.keep(b.URI)})
}

func (in *intake) Attribute(name xdm.Name, value string) { in.survey.Attribute(name, in.keep(value)) }
func (in *intake) Text(text string)                      { in.survey.Text(in.keep(text)) }
func (in *intake) Comment(text string)                   { in.survey.Comment(in.keep(text)) }
func (in *intake) PI(target, data string)                { in.survey.PI(target, in.keep(data)) }
