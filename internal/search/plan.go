package search

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/wrappers"
)

// Level says how much a plan may risk. The lowest that bounds a request is the one to use.
type Level uint8

// The levels.
const (
	// Certain uses only equalities and ranges.
	Certain Level = iota
	// InnerWords adds the words that stand whole inside the text of a contains().
	InnerWords
	// Words adds all its words, though the service finds only whole ones, and text outside ASCII. It may miss records.
	Words
)

// mostWords is how many words of one text are sent. More would hardly narrow a search.
const mostWords = 8

// Plan is a set of records: those with one of the keys, and those that the search finds.
type Plan struct {
	Keys   []string
	Search *Query
}

// Plan returns a set that holds all records that meet the condition. The error says why there is none.
func (l *Language) Plan(condition wrappers.Condition, args lookup.Arguments, level Level) (*Plan, error) {
	return planner{l, args, level}.plan(condition)
}

type planner struct {
	*Language
	args  lookup.Arguments
	level Level
}

func (p planner) plan(condition wrappers.Condition) (*Plan, error) {
	switch condition := condition.(type) {
	case wrappers.And:
		return p.all(condition)
	case wrappers.Or:
		var plans []*Plan
		for _, member := range condition {
			plan, err := p.plan(member)
			if err != nil {
				return nil, fmt.Errorf(`one side of an "or" cannot be sent: %w`, err)
			}
			plans = append(plans, plan)
		}
		return union(plans), nil
	case wrappers.Compare:
		return p.compare(condition)
	case wrappers.Not:
		return nil, errors.New("a negation is not sent, since the service may find more than the condition accepts")
	}
	return nil, errors.New("only a comparison of a searchable path with a value is sent")
}

func union(plans []*Plan) *Plan {
	var keys []string
	var searches []*Query
	for _, plan := range plans {
		keys = append(keys, plan.Keys...)
		if plan.Search != nil {
			searches = append(searches, plan.Search)
		}
	}
	return &Plan{Keys: keys, Search: Any(searches...)}
}

// all prefers keys, which need no search. Keys never enter a search: some records are in no index.
func (p planner) all(members wrappers.And) (*Plan, error) {
	var fewest *Plan
	var keys []string
	var searches []*Query
	var reasons []error
	for _, member := range members {
		switch plan, err := p.plan(member); {
		case err != nil:
			reasons = append(reasons, err)
		case plan.Search != nil:
			keys, searches = append(keys, plan.Keys...), narrow(searches, plan.Search)
		case fewest == nil || len(plan.Keys) < len(fewest.Keys):
			fewest = plan
		}
	}
	switch {
	case fewest != nil:
		return fewest, nil
	case searches == nil:
		return nil, cmp.Or(errors.Join(reasons...), errors.New("no condition compares one of its paths with a value"))
	}
	return &Plan{Keys: keys, Search: group(false, searches)}, nil
}

// narrow adds a query to a conjunction, and makes one range of two.
func narrow(searches []*Query, next *Query) []*Query {
	for i, earlier := range searches {
		if a, b := earlier.span, next.span; a != nil && b != nil && a.field == b.field {
			if both := (&span{a.field, max(a.low, b.low), min(a.high, b.high)}); both.low <= both.high {
				searches[i] = both.query()
				return searches
			}
		}
	}
	return append(searches, next)
}

func (p planner) compare(compare wrappers.Compare) (*Plan, error) {
	path, ok := compare.Left.(wrappers.Path)
	folded, isFolded := compare.Left.(wrappers.Folded)
	if isFolded {
		path = folded.Path
	} else if !ok {
		return nil, errors.New("the comparison is not of a path")
	}
	fields, err := p.reached(path.Steps)
	if err != nil {
		return nil, err
	}
	if isFolded && slices.ContainsFunc(fields, func(f *Field) bool { return f.Coded }) {
		return nil, fmt.Errorf("%s is looked up as it is written, so its case and spacing must not be changed", path.Steps)
	}
	var plans []*Plan
	for _, value := range p.args.Of(compare.Right, path.Numeric) {
		if isFolded && fields[0].Key && !value.Pending {
			value.Text = strings.ToUpper(value.Text) // as every key is written
		}
		origin := &comparison{path: path.Steps.String(), fields: fields, op: compare.Op, value: value, folded: isFolded}
		var ways []*Plan
		for _, field := range fields {
			way, err := p.field(field, path, compare.Op, value)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path.Steps, err)
			}
			ways = append(ways, way)
		}
		plan := union(ways)
		if plan.Search != nil {
			plan.Search = &Query{parts: []*Query{plan.Search}, origin: origin, span: plan.Search.span}
		}
		plans = append(plans, plan)
	}
	return union(plans), nil
}

func isSubstringTest(op string) bool {
	return op == "contains" || op == "starts-with" || op == "ends-with"
}

func (p planner) field(field *Field, path wrappers.Path, op string, value lookup.Value) (*Plan, error) {
	dated := field.Range != nil && field.Range.Unit >= Year
	switch {
	case dated && op == "starts-with" && path.Prefix == 0:
		return startPlan(field, value)
	case dated && field.Range.Unit == Date && op != "!=" && !isSubstringTest(op) && (value.Date || path.Prefix == 4):
		return daysPlan(field, op, value)
	case value.Unusable:
		return nil, errors.New("it is compared with neither text nor a number")
	case path.Prefix != 0 && (field.Range == nil || field.Range.Unit != Year || path.Prefix != 4):
		return nil, errors.New("a part of its text is not searchable")
	case field.Leading && (path.Prefix == 0 || (op != "=" && !path.Numeric && value.Number == nil)):
		return nil, errors.New("only its first four characters are searchable, as a number")
	case op == "!=":
		return nil, errors.New(`"!=" is not searchable`)
	case field.Range != nil && !isSubstringTest(op) && (op != "=" || !field.Key):
		return rangePlan(field, op, value)
	case isSubstringTest(op):
		return p.substring(field, op, value)
	case op != "=":
		return nil, errors.New("it is not searchable by range")
	case (value.Number != nil || path.Numeric) && !field.Integer:
		return nil, errors.New("it is text, and is compared with a number")
	}
	if value.Text = value.Plain(); field.Key {
		return &Plan{Keys: []string{value.Text}}, nil
	}
	return p.equality(field, value)
}

func (p planner) equality(field *Field, value lookup.Value) (*Plan, error) {
	if value.Pending {
		return &Plan{Search: fill(slices.Concat(field.Whole, field.Word)[:max(len(field.Whole), 1)], value.Text)}, nil
	}
	if field.Whole == nil {
		// A word that mixes letters and digits may be two in the index, if markup divides it, as in CO<sub>2</sub>.
		mixed := func(word string) bool { return p.level < Words && strings.ContainsAny(word, "0123456789") }
		return p.allWords(field, value, slices.DeleteFunc(p.words(value.Text, false, false), mixed))
	}
	text := value.Text
	if strings.TrimSpace(text) == "" {
		return &Plan{}, nil
	}
	if field.Respell != nil {
		text = field.Respell(text)
	}
	if text = p.Escape(text); text == "" || (p.level < Words && !isASCII(text)) {
		return nil, fmt.Errorf("the service cannot search for %q", value.Text)
	}
	return &Plan{Search: fill(field.Whole, text)}, nil
}

func (p planner) substring(field *Field, op string, value lookup.Value) (*Plan, error) {
	switch {
	case field.Word == nil:
		return nil, fmt.Errorf("the service finds only whole values, so %s() is not sent", op)
	case p.level == Certain:
		return nil, fmt.Errorf("the service finds only whole words, so %s() is sent only if nothing else bounds the query", op)
	case value.Pending:
		return &Plan{Search: fill(field.Word, value.Text)}, nil
	}
	text, inner := value.Text, p.level == InnerWords
	if field.Respell != nil {
		// Of a text that is respelled, only a start that stays the same is sure to be in the index.
		if text = field.Respell(text); inner && !strings.HasPrefix(value.Text, text) {
			text = ""
		}
	}
	return p.allWords(field, value, p.words(text, inner && op != "starts-with", inner && op != "ends-with"))
}

func (p planner) allWords(field *Field, value lookup.Value, words []string) (*Plan, error) {
	var parts []*Query
	for _, word := range words {
		if len(parts) < mostWords && (p.level == Words || isASCII(word)) {
			parts = append(parts, fill(field.Word, word))
		}
	}
	if parts == nil {
		return nil, fmt.Errorf("%q has no word that the service can search for", value.Text)
	}
	return &Plan{Search: group(false, parts)}, nil
}

func fill(templates []string, text string) *Query {
	parts := make([]*Query, len(templates))
	for i, template := range templates {
		parts[i] = Term(strings.ReplaceAll(template, "%s", text))
	}
	return Any(parts...)
}
