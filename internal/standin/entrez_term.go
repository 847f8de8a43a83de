package standin

import (
	"errors"
	"html"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// entrezTerm reads a search as Entrez does: operators apply from left to right.
type entrezTerm struct {
	rest string
	// notes is what the reply says of parts that were dropped or read otherwise.
	notes string
}

var (
	entrezOperator = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(AND|OR|NOT)\b`) })
	entrezOperand  = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^("[^"]*"|[^()\["]+?)\s*(?:\[([^\]]*)\]|( AND | OR | NOT |\)|$))`)
	})
)

func (t *entrezTerm) parse() (test, error) {
	matches, err := t.chain()
	if err == nil && t.rest != "" {
		err = errors.New("unbalanced parentheses")
	}
	return matches, err
}

func (t *entrezTerm) chain() (test, error) {
	left, err := t.operand()
	for err == nil {
		if t.rest = strings.TrimSpace(t.rest); t.rest == "" || t.rest[0] == ')' {
			break
		}
		operator := entrezOperator().FindString(t.rest)
		t.rest = t.rest[len(operator):]
		var right test
		switch right, err = t.operand(); operator {
		case "OR":
			left = either(left, right)
		case "NOT":
			left = both(left, func(r *record) bool { return !right(r) })
		default:
			left = both(left, right)
		}
	}
	return left, err
}

func (t *entrezTerm) operand() (test, error) {
	var open bool
	if t.rest, open = strings.CutPrefix(strings.TrimSpace(t.rest), "("); open {
		inner, err := t.chain()
		if t.rest, open = strings.CutPrefix(t.rest, ")"); !open && err == nil {
			err = errors.New("unbalanced parentheses")
		}
		return inner, err
	}
	match := entrezOperand().FindStringSubmatch(t.rest)
	if match == nil {
		return nil, errors.New("Empty Term in the request")
	}
	t.rest = t.rest[len(match[0])-len(match[3]):]
	return t.field(match[1], strings.ToLower(match[2])), nil
}

func (t *entrezTerm) field(text, tag string) test {
	if usual, ok := map[string]string{
		"titl": "ti", "title": "ti", "pdat": "dp", "pmid": "uid", "author": "au", "mh:noexp": "mh", "mesh": "mh", "organism": "orgn",
	}[tag]; ok {
		tag = usual
	}
	quoted := text[0] == '"'
	switch tag {
	case "uid", "dp", "slen":
		from, to, isRange := strings.Cut(text, ":")
		if !isRange {
			to = from
		}
		return hasBetween(tag, from, to)
	case "au", "ir", "ps", "ed":
		if start := words(text); !quoted {
			return has(tag, func(name string) bool { return strings.HasPrefix(name, start) })
		}
		return hasWhole(tag, text)
	case "pl", "ta", "jid", "mh", "orgn", "scin", "gene", "accn":
		return hasWhole(tag, text)
	case "ti", "tiab", "cn":
		return t.text(text, tag)
	case "":
	default:
		t.notes += "<ErrorList><FieldNotFound>" + html.EscapeString(tag) + "</FieldNotFound></ErrorList>"
	}
	phrase := words(text)
	return func(r *record) bool {
		for _, values := range r.index {
			if slices.ContainsFunc(values, func(value string) bool { return strings.Contains(value, phrase) }) {
				return true
			}
		}
		return false
	}
}

// text finds single words. A stopword finds nothing, and neither does a phrase: the index lacks many.
func (t *entrezTerm) text(text, tag string) test {
	switch word := words(text); {
	case strings.Contains(" a an and by for in is of on the to with ", word):
		t.notes += "<WarningList><PhraseIgnored>" + html.EscapeString(text) + "</PhraseIgnored></WarningList>"
	case strings.Count(word, " ") > 2:
		t.notes += "<WarningList><QuotedPhraseNotFound>" + html.EscapeString(text) + "</QuotedPhraseNotFound></WarningList>"
	default:
		return hasPhrase(tag, text)
	}
	return func(*record) bool { return false }
}
