// Package web has the sources that are web services. Entrez, RCSB and UniProt are each one long document of records,
// which a query must bound by keys or by a search; HTTP describes any other service by its calls.
package web

import (
	"context"
	"fmt"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// parallel is how many requests to one source are under way at once.
const parallel = 3

// protocol is how one service is asked.
type protocol interface {
	// search returns the ids that a text finds, in any order, or tooMany if there are more than most.
	// A service that sends whole records passes them to keep.
	search(ctx context.Context, run *wrappers.Run, q question, keep func(record) error) ([]string, error)
	// fetch passes the records that have these keys to keep.
	fetch(ctx context.Context, run *wrappers.Run, keys []key, keep func(record) error) error
	// write sends a record's element.
	write(ctx context.Context, run *wrappers.Run, body []byte, w xdm.Writer) error
	// showSearch and showFetch give the requests for explain. A search is followed by the fetch of what it found.
	showSearch(text string) []string
	showFetch(keys []string) []string
}

// linker is a protocol that has links between databases.
type linker interface {
	// links returns the ids that each question's id leads to. All questions have the same database and name.
	links(ctx context.Context, run *wrappers.Run, questions []link) (map[string][]string, error)
	showLinks(questions []link) []string
}

// question is one search.
type question struct {
	text string
	// own marks a text that the user wrote.
	own  bool
	most int
}

func (q question) Key() string { return fmt.Sprint(q.own, q.most, " ", q.text) }

// tooMany is the error of a search that finds more than was allowed.
type tooMany struct{ count int }

func (t tooMany) Error() string { return fmt.Sprintf("the search finds %d records", t.count) }

// key is something to fetch by. If a search found it, a reply without it is a fault.
type key struct {
	text  string
	found bool
}

func (k key) Key() string { return k.text }

// link asks for the records that one of another database links to.
type link struct{ from, name, id string }

func (l link) Key() string { return l.from + " " + l.name + " " + l.id }

// record is a record as it is kept.
type record struct {
	// id orders records. Aliases are the other keys that the record has.
	id      string
	aliases []string
	body    []byte
}

// service is a source whose document is a list of records.
type service struct {
	name     string
	protocol protocol
	language *search.Language
	// around names the elements that hold the records, from the root.
	around []string
	// batch is how many keys one fetch takes.
	batch int
	// aliases says that a key may differ from its record's id, so that the order is known only after fetching.
	aliases bool
	// compare orders ids.
	compare func(a, b string) int
	// shape is nil if no more is known than the language's paths.
	shape func() *shape.Shape
	// vocabulary, if not "", has the rules of a shape.Vocabulary.
	vocabulary string
}

func (s *service) Documents(context.Context) ([]string, error) { return []string{s.name}, nil }

func (s *service) Close() error { return nil }

func (s *service) Begin(ctx context.Context, run *wrappers.Run) (wrappers.Session, error) {
	return newSession(ctx, s, run), nil
}

func (s *session) Document(context.Context, string) (*wrappers.Document, error) {
	document := &wrappers.Document{Name: s.name, Selective: true, Searchable: s.language.Searchable()}
	document.Records, document.Shape = lookup.RecordsIn(s.around...), s.language.Outline()
	if s.shape != nil {
		document.Shape = s.shape()
		document.Shape.Vocabulary = shape.VocabularyOf(document.Shape)
	} else if s.vocabulary != "" {
		document.Shape.Vocabulary = shape.NewVocabulary(s.vocabulary, s.language.Spaces...)
	}
	return document, nil
}

// names returns the elements around the records, in a namespace.
func (s *service) names(space string) []xdm.QName {
	names := make([]xdm.QName, len(s.around))
	for i, local := range s.around {
		names[i] = xdm.QName{Space: space, Local: local}
	}
	return names
}

// unbounded is the refusal of a query that would have to read all of the service.
func (s *service) unbounded(reason error) error {
	root := "/" + strings.Join(s.around, "/") + "/"
	paths := strings.ReplaceAll("\n  "+strings.Join(s.language.Searchable(), "\n  "), " "+root, " ")
	return xdm.Errorf("", "%s cannot be read whole, and nothing in the query bounds a request to it: %s",
		s.name, strings.ReplaceAll(reason.Error(), "\n", "; ")).
		WithHint(fmt.Sprintf("use xy:search(), or a condition on one of these paths below %s%s", root, paths))
}

// numerically orders whole numbers that have no leading zeros.
func numerically(a, b string) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return strings.Compare(a, b)
}
