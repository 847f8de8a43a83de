package flatfile

import (
	"cmp"
	"slices"
	"strings"
)

// qualifierIndent is less than the indent of a feature's further lines, and more than that of its key.
const qualifierIndent = 10

type gbFeature struct {
	key        string
	location   []string
	qualifiers []*gbQualifier
}

type gbQualifier struct {
	name  string
	lines []string
	// quotes counts the quotation marks so far: while it is odd, a line that starts with "/" is still text.
	quotes int
}

func (r *gbRecord) readFeature(in *lines) error {
	text := strings.TrimSpace(in.text)
	if text == "" {
		return nil
	}
	indent := strings.ReplaceAll(in.text[:strings.Index(in.text, text)], "\t", "        ")
	if len(indent) < qualifierIndent && text[0] != '/' {
		words := strings.Fields(text)
		r.features = append(r.features, &gbFeature{key: words[0], location: words[1:]})
		return nil
	}
	if len(r.features) == 0 {
		return in.errorf("this line of FEATURES belongs to no feature")
	}
	r.features[len(r.features)-1].add(text)
	return nil
}

func (f *gbFeature) add(text string) {
	last := len(f.qualifiers) - 1
	if text[0] == '/' && (last < 0 || f.qualifiers[last].quotes%2 == 0) {
		var name string
		name, text, _ = strings.Cut(text[1:], "=")
		f.qualifiers = append(f.qualifiers, &gbQualifier{name: name})
		last++
	}
	if last < 0 {
		f.location = append(f.location, text)
		return
	}
	qualifier := f.qualifiers[last]
	qualifier.lines = append(qualifier.lines, text)
	qualifier.quotes += strings.Count(text, `"`)
}

func (q *gbQualifier) value() string {
	separator := " "
	if q.name == "translation" || q.name == "peptide" || q.name == "transcription" || q.name == "coded_by" || q.quotes == 0 {
		separator = ""
	}
	text := strings.Join(q.lines, separator)
	if quoted, ok := strings.CutPrefix(text, `"`); ok {
		return strings.ReplaceAll(strings.TrimSuffix(quoted, `"`), `""`, `"`)
	}
	return text
}

// interval is one span of a location, in the direction in which it is read.
type interval struct {
	from, to, accession string
	// openStart and openEnd say that the feature goes on beyond from and to.
	complement, between, openStart, openEnd bool
}

// parseLocation returns the spans of a location in reading order, and the operator that joins them.
func parseLocation(location string) (spans []interval, operator string) {
	type call struct {
		name  string
		first int
	}
	var open []call
	for location != "" {
		end := strings.IndexAny(location, "(),")
		if end < 0 {
			location, end = location+",", len(location)
		}
		word, mark := location[:end], location[end]
		location = location[end+1:]
		if mark == '(' {
			open = append(open, call{word, len(spans)})
			if word == "join" || word == "order" || word == "bond" {
				operator = cmp.Or(operator, word)
			}
			continue
		}
		if span, ok := parseSpan(word); ok && (len(open) == 0 || open[len(open)-1].name != "gap") {
			spans = append(spans, span)
		}
		if last := len(open) - 1; mark == ')' && last >= 0 {
			if open[last].name == "complement" {
				complement(spans[open[last].first:])
			}
			open = open[:last]
		}
	}
	return spans, operator
}

func parseSpan(text string) (interval, bool) {
	var span interval
	if accession, rest, remote := strings.Cut(text, ":"); remote {
		span.accession, text = accession, rest
	}
	span.openStart, span.openEnd = strings.HasPrefix(text, "<"), strings.Contains(text, ">")
	span.between = strings.Contains(text, "^")
	ends := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("<>.^", r) })
	if len(ends) == 0 || len(ends) > 2 || !isDigits(strings.Join(ends, "")) {
		return span, false
	}
	span.from, span.to = ends[0], strings.Join(ends[1:], "")
	return span, true
}

func complement(spans []interval) {
	slices.Reverse(spans)
	for i := range spans {
		span := &spans[i]
		span.complement, span.openStart, span.openEnd = !span.complement, span.openEnd, span.openStart
		if span.to != "" {
			span.from, span.to = span.to, span.from
		}
	}
}

func (w writer) feature(f *gbFeature, accession string) {
	location := strings.Join(f.location, "")
	spans, operator := parseLocation(location)
	w.start("GBFeature")
	w.leaf("GBFeature_key", f.key)
	w.leaf("GBFeature_location", location)
	group(w, "GBFeature_intervals", spans, func(span interval) { w.interval(span, accession) })
	w.leaf("GBFeature_operator", operator)
	if len(spans) > 0 {
		w.flag("GBFeature_partial5", spans[0].openStart)
		w.flag("GBFeature_partial3", spans[len(spans)-1].openEnd)
	}
	group(w, "GBFeature_quals", f.qualifiers, func(q *gbQualifier) {
		w.start("GBQualifier")
		w.leaf("GBQualifier_name", q.name)
		w.leaf("GBQualifier_value", q.value())
		w.EndElement()
	})
	w.EndElement()
}

func (w writer) interval(span interval, accession string) {
	w.start("GBInterval")
	if span.to == "" {
		w.leaf("GBInterval_point", span.from)
	} else {
		w.leaf("GBInterval_from", span.from)
		w.leaf("GBInterval_to", span.to)
	}
	w.flag("GBInterval_iscomp", span.complement)
	w.flag("GBInterval_interbp", span.between)
	w.leaf("GBInterval_accession", cmp.Or(span.accession, accession))
	w.EndElement()
}

func (w writer) flag(name string, set bool) {
	if set {
		w.start(name)
		w.attribute("value", "true")
		w.EndElement()
	}
}
