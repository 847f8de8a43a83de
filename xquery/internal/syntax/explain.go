package syntax

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Recorded is an error that is already kept, and can still take a hint.
type Recorded struct{ err *xdm.Error }

// Record keeps err, with its place, in first, unless that holds an earlier error.
func Record(first *error, err *xdm.Error, pos xdm.Pos) Recorded {
	if *first == nil {
		*first = err.At(pos)
	}
	return Recorded{err}
}

// WithHint adds advice.
func (r Recorded) WithHint(hint string) { r.err.Hint = hint }

// explain turns participle's error into one for the author of the query.
func (s *scanner) explain(err error) error {
	var unexpected *participle.UnexpectedTokenError
	if !errors.As(err, &unexpected) {
		return xdm.Errorf("XPST0003", "%v", err).At(xdm.Pos{Source: s.source})
	}
	found := unexpected.Unexpected
	if found.Type == Invalid {
		return s.err
	}
	message := "unexpected " + describe(found)
	if expected := expectedBy(unexpected); expected != "" {
		message = fmt.Sprintf("expected %s, found %s", expected, describe(found))
	}
	pos := xdm.Pos{Source: s.source, Offset: found.Pos.Offset}
	return xdm.Errorf("XPST0003", "%s", message).At(pos).WithHint(s.hint(found))
}

func describe(t Token) string {
	switch t.Type {
	case lexer.EOF:
		return "the end of the query"
	case String:
		return fmt.Sprintf("the string %.40q", Unquote(t))
	case StartTag:
		return "the tag " + t.Value + ">"
	}
	return fmt.Sprintf("%.40q", t.Value)
}

// expectedBy names the first thing that the grammar wanted. Participle gives it only as EBNF within its message.
func expectedBy(err *participle.UnexpectedTokenError) string {
	message := (&participle.UnexpectedTokenError{Unexpected: err.Unexpected}).Message()
	ebnf, ok := strings.CutPrefix(err.Message(), message+" (expected ")
	if !ok {
		return ""
	}
	ebnf = strings.TrimSuffix(ebnf, ")")
	first, _, _ := strings.Cut(strings.TrimLeft(ebnf, "("), " ")
	if strings.HasPrefix(first, `"`) {
		return firstLiterals(ebnf)
	}
	switch strings.TrimRight(first, ")+*?") {
	case "Expr", "Sorted", "Single", "Operand", "Value", "Path", "OrderSpec", "Argument":
		return "an expression"
	case "Step", "NodeTest":
		return "a step"
	case "Variable", "Binding", "For", "Let", "GroupSpec":
		return "a variable"
	case "SequenceType", "ItemType":
		return "a type"
	case "<name>", "NameTest":
		return "a name"
	case "<string>":
		return "a string"
	case "<integer>":
		return "an integer"
	case "Enclosed":
		return `"{"`
	case "Arguments", "Signature":
		return `"("`
	case "SwitchCase", "TypeCase":
		return `"case"`
	case "Catch":
		return `"catch"`
	case "Initializer":
		return `":=" or "external"`
	}
	return ""
}

// firstLiterals phrases the literal, or the choice of literals, that ebnf starts with.
func firstLiterals(ebnf string) string {
	var literals []string
	for more := true; more && strings.HasPrefix(strings.TrimLeft(ebnf, "("), `"`); {
		literal, rest, _ := strings.Cut(strings.TrimLeft(ebnf, "(")[1:], `"`)
		literals = append(literals, `"`+literal+`"`)
		ebnf, more = strings.CutPrefix(rest, " | ")
	}
	return strings.Join(literals, " or ")
}

// hint recognizes the common slips.
func (s *scanner) hint(found Token) string {
	index := slices.Index(s.tokens, found)
	var before Token
	if index > 0 {
		before = s.tokens[index-1]
	}
	switch open := s.top(); {
	case found.Type == lexer.EOF && open.closer != "":
		return fmt.Sprintf("the %q on line %d still needs its %q", open.opener, s.line(open.offset), open.closer)
	case found.Value == "=" && before.Value == "=":
		return `equality is written "="`
	case found.Value == ">" && before.Value == "<":
		return `inequality is written "!="`
	case found.Value == "=" && index > 1 && s.tokens[index-2].Value == "$":
		return `a variable is bound with ":="`
	case extensionHint(before.Value, found.Value) != "":
		return extensionHint(before.Value, found.Value)
	case found.Type == Name && keywordHint(found.Value) != "":
		return keywordHint(found.Value)
	case before.Type == Name && (found.Value == "$" || found.Type == Name):
		return keywordHint(before.Value)
	}
	return ""
}

func keywordHint(word string) string {
	keywords := strings.Fields(`return where for let in order group by stable ascending descending satisfies some every
		then else case default and or div idiv mod union intersect except instance cast castable treat count declare
		variable function namespace external import module`)
	if slices.Contains(keywords, word) {
		return ""
	}
	return suggest.Hint(word, keywords)
}

// extensionHint names the languages that are built on XQuery but are no part of it.
func extensionHint(first, second string) string {
	switch first + " " + second {
	case "insert node", "insert nodes", "delete node", "delete nodes", "replace node", "replace value", "rename node",
		"copy $", "declare updating":
		return "the XQuery Update Facility is not supported"
	}
	if second == "contains" {
		return "XQuery Full Text is not supported; use contains() or matches()"
	}
	return ""
}

func characterHint(r rune) string {
	switch r {
	case '“', '”', '‘', '’', '`':
		return `strings take straight quotes: " or '`
	case '&':
		return `write "and" to join conditions`
	case '\u00a0':
		return "it is a no-break space; type an ordinary one"
	}
	return ""
}
