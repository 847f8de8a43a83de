package standin

import (
	"bytes"
	"context"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

type record struct {
	id   string
	body []byte
	// index has the values of each search field, each as its words between spaces. Numbers stay as they are.
	index map[string][]string
	// files has a structure's files by their extension.
	files map[string][]byte
}

type database struct {
	// records is in the order in which they were added.
	records []*record
	byKey   map[string]*record
}

func (s *Server) database(name string) *database {
	if s.databases[name] == nil {
		s.databases[name] = &database{byKey: map[string]*record{}}
	}
	return s.databases[name]
}

func (d *database) add(r *record, keys ...string) {
	if d.byKey[r.id] != nil {
		return
	}
	d.records = append(d.records, r)
	for _, key := range append(keys, r.id) {
		d.byKey[key] = r
	}
}

// test is a search, or a part of one.
type test func(*record) bool

func (d *database) find(matches test) []*record {
	return slices.DeleteFunc(slices.Clone(d.records), func(r *record) bool { return !matches(r) })
}

func either(a, b test) test { return func(r *record) bool { return a(r) || b(r) } }
func both(a, b test) test   { return func(r *record) bool { return a(r) && b(r) } }

// words is what an index keeps of a text.
func words(text string) string {
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return " " + strings.Join(strings.FieldsFunc(strings.ToLower(text), isGap), " ") + " "
}

func has(field string, matches func(value string) bool) test {
	return func(r *record) bool { return slices.ContainsFunc(r.index[field], matches) }
}

func hasPhrase(field, text string) test {
	phrase := words(text)
	return has(field, func(value string) bool { return strings.Contains(value, phrase) })
}

func hasWhole(field, text string) test {
	whole := words(text)
	return has(field, func(value string) bool { return value == whole })
}

// hasBetween includes both ends. An end that is no number is open.
func hasBetween(field, from, to string) test {
	low, lowErr := strconv.ParseFloat(from, 64)
	high, highErr := strconv.ParseFloat(to, 64)
	return has(field, func(value string) bool {
		number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		return err == nil && (lowErr != nil || low <= number) && (highErr != nil || number <= high)
	})
}

// indexOf reads fields from an element. Each has its paths, with spaces between.
func indexOf(element *xdm.Node, fields map[string]string) map[string][]string {
	index := map[string][]string{}
	for field, paths := range fields {
		for path := range strings.FieldsSeq(paths) {
			for _, text := range lookup.Texts(element, path) {
				index[field] = append(index[field], words(text))
			}
		}
	}
	return index
}

// Add takes in a file of records: a structure as .pdb or .cif, or XML as Entrez or UniProt sends it.
func (s *Server) Add(name string, content []byte) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if format := map[string]*flatfile.Format{".pdb": flatfile.PDB, ".cif": flatfile.MMCIF}[path.Ext(name)]; format != nil {
		return s.addStructure(name, content, format)
	}
	document, err := xmlread.Parse(context.Background(), bytes.NewReader(content), xmlread.Options{Name: name})
	if err != nil {
		return err
	}
	for _, element := range lookup.Nodes(document, "*/*") {
		body, err := lookup.Markup(element)
		if err != nil {
			return err
		}
		switch local := element.QName().Local; {
		case local == "entry":
			s.addUniProt(element, body)
		case local != "copyright" && !s.addEntrez(element, body):
			return fmt.Errorf("%s: no service has records named %s", name, local)
		}
	}
	return nil
}
