// Package search turns a query's conditions into what a service can look up: keys to fetch, and a search in its own
// language. A table of fields describes each service.
//
// What is looked up is a superset of what the conditions accept, except at the level Words.
package search

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/suggest"
)

// Language describes what one service can look up.
type Language struct {
	// Fields lists the searchable paths, and every other path that ends in the same name as one of them: a path such
	// as //PMID can be sent only if all that it reaches is searchable.
	Fields []Field
	// Single names the elements on those paths of which a parent has at most one, as NAME or PARENT/NAME.
	Single []string
	// Spaces lists the namespaces that elements may be in, if any.
	Spaces []string
	// IsKey reports whether a text is spelled like a key.
	IsKey func(string) bool
	// Escape makes a value fit for a template. It returns "" if the value cannot be searched for.
	Escape func(string) string
	// Stopwords are the words that the service ignores.
	Stopwords []string
	// Join writes the "and" or the "or" of two or more parts, so that it can be a part itself.
	Join func(or bool, parts []string) string
	// MostTerms is how many terms one search may have.
	MostTerms int
}

// Field says how the values at a path are looked up. In templates, %s stands for a value.
// A field that has only a Path is not searchable.
type Field struct {
	// Path is local names from the root, as in "/Set/Record/@id".
	Path string
	// Key marks values by which records are fetched.
	Key bool
	// Integer promises whole numbers in their shortest form, so that a number can be looked up as text.
	Integer bool
	// Whole has templates, one of which finds a whole value. Word has the same for one word of a value.
	Whole, Word []string
	// Respell, if set, turns a value into what the index holds for it, or into "" if that is not known.
	Respell func(string) string
	// Coded marks values that Respell must get exactly as they are written.
	Coded bool
	// Range is set for values that are searched by range.
	Range *Scale
	// Leading says that the value on the scale is only the start of the text, as the year is of "1990 May-Jun".
	Leading bool
}

func (f *Field) searchable() bool { return f.Key || f.Whole != nil || f.Word != nil || f.Range != nil }

// Scale describes values that have an order. A record has at most one of them.
type Scale struct {
	// Template takes the two ends of a range, both included.
	Template string
	// Least and Most are written for an open end.
	Least, Most string
	Unit        Unit
	// Slack widens each end, where the index may hold a slightly different value or leave an end out.
	Slack float64
}

// Unit is the kind of the values of a Scale.
type Unit uint8

// The units. Years and dates have a fixed width, so they can also be compared as text.
const (
	Count Unit = iota
	Measure
	Year
	Date
)

// parse reads a value of the document, or a text that such values are compared with. A date counts days.
func (s *Scale) parse(text string) (float64, bool) {
	if s.Unit == Date {
		date, err := time.Parse(time.DateOnly, text)
		return float64(date.Unix() / secondsADay), err == nil
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && (s.Unit != Year || (len(text) == 4 && strings.Trim(text, "0123456789") == ""))
}

const secondsADay = 24 * 60 * 60

func (s *Scale) format(value float64, open string) string {
	switch {
	case math.IsInf(value, 0):
		return open
	case s.Unit == Date:
		return time.Unix(int64(value)*secondsADay, 0).UTC().Format(time.DateOnly)
	}
	return strconv.FormatFloat(math.Round(value*1000)/1000, 'f', -1, 64)
}

// Searchable lists the paths that can be looked up.
func (l *Language) Searchable() []string {
	var paths []string
	for _, field := range l.Fields {
		if field.searchable() {
			paths = append(paths, field.Path)
		}
	}
	return paths
}

// Outline is the shape of which the table's paths are known.
func (l *Language) Outline() *shape.Shape {
	var paths, plain []string
	for _, field := range l.Fields {
		paths = append(paths, field.Path)
		if field.Key || field.Whole != nil || field.Range != nil { // free text may hold markup, but a name does not
			plain = append(plain, field.Path)
		}
	}
	var refine func(element *shape.Element, path string)
	refine = func(element *shape.Element, path string) {
		if path += "/" + element.Name.Local; slices.Contains(plain, path) {
			element.Partial, element.Text, element.AnyAttribute = false, &shape.Value{}, true
		}
		var parts []*shape.Particle
		for _, child := range element.Children() {
			refine(child, path)
			if name := child.Name.Local; slices.Contains(l.Single, name) || slices.Contains(l.Single, element.Name.Local+"/"+name) {
				parts = append(parts, shape.Optional(child))
			} else {
				parts = append(parts, shape.Many(child))
			}
		}
		if parts != nil {
			element.Content = shape.Seq(parts...)
		}
	}
	outline, spaces := shape.Of(), l.Spaces
	if spaces == nil {
		spaces = []string{""}
	}
	for _, space := range spaces {
		root := shape.Outline(space, paths...).Roots[0]
		refine(root, "")
		outline.Roots = append(outline.Roots, root)
	}
	return outline
}

// Needs is what Query.Accepts reads of a record.
func (l *Language) Needs() *projection.Needs {
	needs := &projection.Needs{}
	for _, path := range l.Searchable() {
		at := needs
		for _, name := range strings.Split(path, "/")[1:] {
			step := projection.Step{}
			step.Name.Local, step.Attribute = strings.CutPrefix(name, "@")
			step.Name.HasLocal = true
			at = at.Add(step)
		}
		at.Whole = true
	}
	return needs
}

// reached returns the fields that a path leads to, or why it cannot be looked up.
func (l *Language) reached(path projection.Path) ([]*Field, error) {
	if len(path) == 0 || !path[len(path)-1].Name.HasLocal {
		return nil, fmt.Errorf("%s does not end in a name", path)
	}
	if err := l.CheckSpace(path); err != nil {
		return nil, err
	}
	var fields []*Field
	var others, names []string
	for i := range l.Fields {
		field := &l.Fields[i]
		names = append(names, field.Path[strings.LastIndexAny(field.Path, "/@")+1:])
		switch {
		case !lookup.Reaches(path, field.Path):
		case field.searchable():
			fields = append(fields, field)
		default:
			others = append(others, field.Path)
		}
	}
	last := path[len(path)-1].Name.Local
	switch nearest := suggest.Nearest(last, names); {
	case len(fields) > 0 && len(others) > 0:
		return nil, fmt.Errorf("%s also reaches %s, which is not searchable; write %s", path, others[0], fields[0].Path)
	case len(fields) > 0:
		return fields, nil
	case nearest != "" && !slices.Contains(names, last):
		return nil, fmt.Errorf("%s is not searchable, but %s is", path, nearest)
	}
	return nil, fmt.Errorf("%s is not searchable", path)
}

// CheckSpace reports a step that asks for a namespace that the service's names are not in.
func (l *Language) CheckSpace(path projection.Path) error {
	for _, step := range path {
		switch name := step.Name; {
		case !name.HasSpace:
		case (step.Attribute || l.Spaces == nil) && name.Space != "":
			return fmt.Errorf("%s is in no namespace, but the query asks for it in %s", name.Local, name.Space)
		case !step.Attribute && l.Spaces != nil && !slices.Contains(l.Spaces, name.Space):
			return fmt.Errorf(`%s is in a namespace: write *:%[1]s, or declare a prefix for "%s"`, name.Local, l.Spaces[0])
		}
	}
	return nil
}

// words returns the words of a text that every index cuts alike, in lower case and without stopwords.
// The first and the last are left out if the text may begin or end in the middle of one.
func (l *Language) words(text string, cutStart, cutEnd bool) []string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("-/()[]", r) }
	parts := strings.FieldsFunc(strings.ToLower(text), isGap)
	if cutStart && len(parts) > 0 && strings.TrimLeftFunc(text, isGap) == text {
		parts = parts[1:]
	}
	if cutEnd && len(parts) > 0 && strings.TrimRightFunc(text, isGap) == text {
		parts = parts[:len(parts)-1]
	}
	var words []string
	for _, part := range parts {
		word := strings.Trim(part, `.,;:!?"'`)
		odd := strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		if word != "" && !odd && !slices.Contains(l.Stopwords, word) && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}
