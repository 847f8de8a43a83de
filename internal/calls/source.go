// Package calls is the view of a program, or of a service that is asked like one. Its inputs show as data:
//
//	<ROOT><call><input><NAME>value</NAME>...</input><output>...</output></call>...</ROOT>
//
// and a query supplies an input by an equality on it.
package calls

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/wrappers"
)

const fewestAnnouncements = 64

// Source is a wrappers.Source whose one document has a call for each set of inputs.
type Source struct {
	Name, Root string
	Inputs     []Input
	// Output describes what an output holds, or is nil.
	Output *shape.Particle
	// Vocabulary, if set, says where the elements of the whole document may lie.
	Vocabulary *shape.Vocabulary
	// Parallel is how many batches run at once.
	Parallel int
	// Show gives the request or command line of a batch, for explain.
	Show func(batch Batch) string
	// Run passes the nodes of a batch's output to keep, in one part or several. It may return ErrNotFound before any.
	Run func(ctx context.Context, run *wrappers.Run, batch Batch, keep Keeper) error
}

// Keeper takes the next part of an output.
type Keeper func(nodes []*xdm.Node) error

// Input is one input of a source.
type Input struct {
	Name string
	// Default is nil if the input is required.
	Default *string
	// Path, if set, leads from the output to where each record repeats the input. An equality there supplies it too.
	Path string
	// Batch, if more than 1, is how many values one run takes. Path then tells whose records are whose.
	Batch int
}

// Batch is the inputs of one run. Each has one value, except for the input that is batched.
type Batch map[string][]string

// ErrNotFound says that a run has no output because what it asked for does not exist.
var ErrNotFound = errors.New("not found")

// call has a value for each input.
type call []string

func (c call) Key() string { return fmt.Sprintf("%q", []string(c)) }

// part names one part of the call's output.
func (c call) part(number int) call { return append(slices.Clip(c), strconv.Itoa(number)) }

// Documents lists the one document, which is named after the source.
func (s *Source) Documents(context.Context) ([]string, error) { return []string{s.Name}, nil }

// Close has nothing to free.
func (s *Source) Close() error { return nil }

// Begin starts a session, within which no call is made twice.
func (s *Source) Begin(ctx context.Context, run *wrappers.Run) (wrappers.Session, error) {
	session := &session{Source: s, run: run, pieces: lookup.Records{Compare: strings.Compare}, read: map[int]bool{}, supplied: map[int]bool{}}
	session.outputs = lookup.NewTable(ctx, s.batchSize(), s.Parallel, session.fetch)
	return session, nil
}

// batched returns the index of the input that is batched, or -1.
func (s *Source) batched() int {
	return slices.IndexFunc(s.Inputs, func(input Input) bool { return input.Batch > 1 })
}

func (s *Source) batchSize() int {
	if at := s.batched(); at >= 0 {
		return s.Inputs[at].Batch
	}
	return 1
}

// paths lists where an equality supplies an input.
func (s *Source) paths(input Input) []string {
	paths := []string{"/" + s.Root + "/call/input/" + input.Name}
	if input.Path != "" {
		paths = append(paths, "/"+s.Root+"/call/output/"+input.Path)
	}
	return paths
}

type session struct {
	*Source
	run *wrappers.Run
	// outputs has the number of parts of each call's output, or nothing if what the call asked for was not found, and
	// each part as XML.
	outputs *lookup.Table[call]
	pieces  lookup.Records
	missing lookup.Missing
	// read and supplied say, by index, which inputs the query names and which of them it gives a value anywhere.
	read, supplied map[int]bool
}

func (s *session) Close() error {
	err := s.outputs.Close()
	s.missing.Report(s.run, s.Name)
	s.warnOfDefaults()
	return err
}

func (s *session) Document(context.Context, string) (*wrappers.Document, error) {
	document := &wrappers.Document{Name: s.Name, Selective: true, Records: lookup.RecordsIn(s.Root)}
	var inputs []*shape.Particle
	for _, input := range s.Inputs {
		paths := s.paths(input)
		document.Searchable = append(document.Searchable, paths...)
		if input.Default == nil {
			document.Required = append(document.Required, paths[0])
		}
		inputs = append(inputs, shape.One(shape.Leaf(input.Name, "")))
	}
	output := shape.Unknown(xdm.QName{Local: "output"})
	if s.Output != nil {
		output = shape.Parent("output", s.Output)
	}
	call := shape.Parent("call", shape.One(shape.Parent("input", inputs...)), shape.One(output))
	document.Shape = shape.Of(shape.Parent(s.Root, shape.Many(call)))
	document.Shape.Vocabulary = s.Vocabulary
	return document, nil
}

func (s *session) Translate(_ context.Context, request *wrappers.Request) (*wrappers.Statement, error) {
	if len(request.From) > 1 || request.Limit > 0 || len(request.Select)+len(request.GroupBy)+len(request.OrderBy) > 0 {
		return nil, &wrappers.Refusal{Reason: "the source only takes inputs"}
	}
	planned, err := s.calls(request, lookup.Arguments{})
	if err != nil {
		return nil, err
	}
	if err := s.noteInputs(request); err != nil {
		return nil, err
	}
	statement := &wrappers.Statement{
		Text: s.show(planned), Indexed: true, BatchSize: max(s.Parallel*s.batchSize(), fewestAnnouncements),
		Announce: func(args []xdm.Sequence) {
			coming, _ := s.calls(request, lookup.Arguments{Values: args, Known: true}) // Open reports a fault
			s.outputs.Want(coming...)
		},
		Open: func(ctx context.Context, args []xdm.Sequence) (wrappers.Cursor, error) {
			calls, err := s.calls(request, lookup.Arguments{Values: args, Known: true})
			if err != nil {
				return nil, err
			}
			return s.cursor(ctx, request, calls), nil
		},
	}
	for _, condition := range request.Where {
		statement.Verdicts = append(statement.Verdicts, s.verdict(condition))
	}
	return statement, nil
}

func (s *session) show(calls []call) string {
	var lines []string
	for some := range slices.Chunk(calls, s.batchSize()) {
		for _, alike := range s.partition(some) {
			lines = append(lines, s.Show(s.batchOf(alike)))
		}
	}
	if lines == nil {
		return "no call: no input can meet the conditions"
	}
	return strings.Join(lines, "\n")
}

func (s *session) cursor(ctx context.Context, request *wrappers.Request, calls []call) lookup.Cursor {
	reader, around := s.outputs.Read(calls), []xdm.QName{{Local: s.Root}}
	return func() (*xdm.Node, error) {
		if !reader.More() {
			return nil, nil
		}
		c, answer, err := reader.Next(ctx)
		if err != nil {
			return nil, err
		}
		if done, total := reader.Progress(); total > 1 {
			s.run.Progress(s.Name, done, total)
		} else { // a round of a join, whose length is not known
			s.run.Progress(s.Name, s.run.Statements.Load(), 0)
		}
		parts, err := strconv.Atoi(string(answer))
		if err != nil {
			s.missing.Add(s.describe(c))
		}
		return s.pieces.Piece(request.Needs, strings.Join(c, "\x00"), func() (*xdm.Node, error) {
			return lookup.Piece(ctx, s.run, request.Needs, around, func(w xdm.Writer) error { return s.write(ctx, c, parts, w) })
		})
	}
}

// describe gives the values that tell a call from others.
func (s *session) describe(c call) string {
	var values []string
	for i, input := range s.Inputs {
		if input.Default == nil || *input.Default != c[i] {
			values = append(values, c[i])
		}
	}
	return strings.Join(values, ", ")
}

func (s *session) write(ctx context.Context, c call, parts int, w xdm.Writer) error {
	w.StartElement(xdm.LocalName("call"))
	w.StartElement(xdm.LocalName("input"))
	for i, input := range s.Inputs {
		w.StartElement(xdm.LocalName(input.Name))
		w.Text(c[i])
		w.EndElement()
	}
	w.EndElement()
	w.StartElement(xdm.LocalName("output"))
	for number := range parts {
		if err := s.writePart(ctx, c.part(number), w); err != nil {
			return err
		}
	}
	w.EndElement()
	w.EndElement()
	return nil
}

func (s *session) writePart(ctx context.Context, part call, w xdm.Writer) error {
	markup, err := s.outputs.Get(ctx, part)
	if err != nil {
		return err
	}
	document, err := xmlread.Parse(ctx, bytes.NewReader(markup), xmlread.Options{Name: s.Name, Limits: s.run.Limits, Size: int64(len(markup))})
	if err != nil {
		return err
	}
	for _, node := range lookup.Nodes(document, "*/*") {
		node.Send(w)
	}
	return nil
}
