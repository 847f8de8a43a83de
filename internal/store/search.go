package store

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	// A conjunction tries its members with this many hits each, then with hitGrowth times as many, and so on.
	// So its cost follows the most selective member.
	firstHits = 256
	hitGrowth = 32
	noLimit   = math.MaxInt64 / hitGrowth
)

// filter finds the records that may meet a condition.
type filter interface {
	// find returns their keys in order, unless that takes more than limit hits in the index.
	find(s *search, limit int64) (records []int64, complete bool, err error)
	// statements lists the SQL, for explain.
	statements() []string
}

// search is one evaluation of a filter.
type search struct {
	*fetch
	ctx  context.Context
	args []xdm.Sequence
}

type (
	allOf []filter
	anyOf []filter
)

func (f allOf) find(s *search, limit int64) (records []int64, complete bool, err error) {
	if len(f) == 1 {
		return f[0].find(s, limit)
	}
	for hits := int64(firstHits); ; hits *= hitGrowth {
		for _, member := range f {
			found, ok, err := member.find(s, min(hits, limit))
			switch {
			case err != nil:
				return nil, false, err
			case ok && complete:
				records = slices.DeleteFunc(records, func(key int64) bool {
					_, both := slices.BinarySearch(found, key)
					return !both
				})
			case ok:
				records, complete = found, true
			}
		}
		if complete || hits >= limit {
			return records, complete, nil
		}
	}
}

func (f anyOf) find(s *search, limit int64) (records []int64, complete bool, err error) {
	for _, member := range f {
		found, ok, err := member.find(s, limit)
		if !ok || err != nil {
			return nil, false, err
		}
		records = append(records, found...)
	}
	slices.Sort(records)
	return slices.Compact(records), true, nil
}

func (f anyOf) statements() []string { return allOf(f).statements() }

func (f allOf) statements() (all []string) {
	for _, member := range f {
		all = append(all, member.statements()...)
	}
	return all
}

// lookup is a test of the values at some paths, by way of a value index.
type lookup struct {
	left wrappers.Path
	// op is "" to test that there is any value.
	op    string
	right wrappers.Term
	// byText tests the values that it finds against ?6; byKey goes by the search key alone.
	byText, byKey string
}

func (q *fetch) newLookup(left wrappers.Path, op string, right wrappers.Term) *lookup {
	table, id, column, index := "element_instances", "id", "path", "element_values"
	if left.Steps[len(left.Steps)-1].Attribute {
		table, id, column, index = "attribute_instances", "element", "attribute", "attribute_values"
	}
	start := fmt.Sprintf("-- %s\nSELECT %s FROM %s INDEXED BY %s\nWHERE %s IN (%s) AND %s BETWEEN ?1 AND ?2 AND +%s BETWEEN ?3 AND ?4",
		left.Steps, id, table, index, column, idList(q.paths.resolve(left.Steps)), searchKey, id)
	value := "value"
	if left.Prefix > 0 {
		value = fmt.Sprintf("substr(value, 1, %d)", left.Prefix)
	}
	test := value + " " + op + " ?6"
	switch op {
	case "starts-with":
		test = "instr(" + value + ", ?6) = 1"
	case "contains", "ends-with":
		test = "instr(" + value + ", ?6) > 0"
	}
	return &lookup{left, op, right, start + "\n  AND (value IS NULL OR " + test + ") LIMIT ?5", start + " LIMIT ?5"}
}

func (l *lookup) statements() []string {
	if l.op == "" || l.left.Numeric {
		return []string{l.byKey}
	}
	return []string{l.byText}
}

// probe is a range of search keys, and the text to test the values in it against, if any.
type probe struct{ low, high, text any }

// lastText sorts after every text; spread is the search key of an element whose value is in other rows.
const lastText = "\xff"

func spread() any { return []byte{} }

// probes returns ranges that hold every value which passes the test, or which the engine would fail to cast.
func (l *lookup) probes(args []xdm.Sequence) []probe {
	everything := []probe{{low: math.Inf(-1), high: spread()}}
	var values xdm.Sequence
	switch right := l.right.(type) {
	case wrappers.Constant:
		for _, value := range right {
			values = append(values, value)
		}
	case wrappers.Param:
		values = args[right.Index]
	default:
		return everything
	}
	var probes []probe
	unsure := probe{low: spread(), high: spread()}
	for _, item := range values {
		switch value, _ := item.(xdm.Atomic); {
		case !l.left.Numeric && isText(value):
			probes = append(probes, l.textProbes(value.String())...)
		case l.left.Prefix == 0 && isNumber(value, l.left.Numeric):
			bound, _ := number(value.String())
			probes, unsure.low = append(probes, l.numberProbe(bound)), ""
		default:
			return everything
		}
	}
	return append(probes, unsure)
}

func isText(value xdm.Atomic) bool {
	return value != nil && (value.Type() == xdm.TypeString || value.Type() == xdm.TypeUntypedAtomic)
}

// isNumber reports whether a value is compared as the finite double that its text reads as.
func isNumber(value xdm.Atomic, orUntyped bool) bool {
	if value == nil {
		return false
	}
	_, finite := number(value.String())
	kind := value.Type()
	return finite && (kind == xdm.TypeDouble || kind == xdm.TypeInteger || kind == xdm.TypeDecimal || orUntyped && kind == xdm.TypeUntypedAtomic)
}

func (l *lookup) numberProbe(bound float64) probe {
	p := probe{low: math.Inf(-1), high: math.Inf(1)}
	if l.op == "=" || l.op == ">" || l.op == ">=" {
		p.low = bound
	}
	if l.op == "=" || l.op == "<" || l.op == "<=" {
		p.high = bound
	}
	return p
}

func (l *lookup) textProbes(text string) []probe {
	key := keyPrefix(text)
	texts := probe{"", lastText, text}
	switch {
	case l.op == "=" && l.left.Prefix == 0:
		if n, ok := number(text); ok {
			return []probe{{n, n, text}}
		}
		return []probe{{key, key, text}}
	case l.op == "=" || l.op == "starts-with":
		texts.low, texts.high = key, key+lastText
	case l.op == ">" || l.op == ">=":
		texts.low = key
	case (l.op == "<" || l.op == "<=") && l.left.Prefix == 0:
		texts.high = key
	}
	return []probe{{math.Inf(-1), math.Inf(1), text}, texts}
}

func (l *lookup) find(s *search, limit int64) (records []int64, complete bool, err error) {
	var hits []int64
	for _, p := range l.probes(s.args) {
		sql, args := l.byKey, []any{p.low, p.high, s.first, s.last, limit + 1 - int64(len(hits))}
		if p.text != nil {
			sql, args = l.byText, append(args, p.text)
		}
		found, err := s.integers(sql, args...)
		if err == nil {
			err = context.Cause(s.ctx)
		}
		if hits = append(hits, found...); err != nil || int64(len(hits)) > limit {
			return nil, false, err
		}
	}
	records, err = s.recordsOf(hits)
	return records, err == nil, err
}

// selectRecords climbs from instances to the records that hold them.
const selectRecords = `-- the records that hold these
WITH RECURSIVE up(id, parent, path) AS (
  SELECT e.id, e.parent, e.path FROM json_each(?1) hit CROSS JOIN element_instances e ON e.id = hit.value
  UNION ALL
  SELECT e.id, e.parent, e.path FROM up CROSS JOIN element_instances e ON e.id = up.parent WHERE up.path NOT IN (%[1]s))
SELECT id FROM up WHERE path IN (%[1]s)`

// recordsOf returns, in order, the keys of the records that hold the instances. Without records, documents count.
func (s *search) recordsOf(hits []int64) (records []int64, err error) {
	slices.Sort(hits)
	for part := range slices.Chunk(slices.Compact(hits), 4096) {
		if s.climb == "" {
			for _, key := range part {
				records = append(records, s.documentAt(key).first)
			}
			continue
		}
		found, err := s.integers(s.climb, "["+idList(part)+"]")
		if err != nil {
			return nil, err
		}
		records = append(records, found...)
	}
	slices.Sort(records)
	return slices.Compact(records), context.Cause(s.ctx)
}

func idList(ids []int64) string {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = strconv.FormatInt(id, 10)
	}
	return strings.Join(texts, ", ")
}
