package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// word reads a name and decides what it is.
func (s *scanner) word() {
	start := s.at
	word, kind := s.name()
	switch {
	case s.err != nil:
	case kind == Wildcard, s.want == wantName, s.want == wantKey:
		s.emit(kind, word, start)
		s.want = wantOperator
	case s.want == wantCastType:
		s.emit(Name, word, start)
		s.want = wantOptional
	case s.want == wantType:
		s.typeWord(word, start)
	case s.want == wantOperand || s.want == wantNodeTest:
		s.operandWord(word, start)
	default:
		s.operatorWord(word, start)
	}
}

// name consumes an EQName or a wildcard that starts like one.
func (s *scanner) name() (string, lexer.TokenType) {
	if s.sees("Q{") && s.want != wantKey {
		return s.bracedName()
	}
	rest, kind := s.rest(), Name
	length := qNameLength(rest)
	switch prefix := ncNameLength(rest); {
	case s.want == wantKey:
		length = prefix
	case prefix == length && strings.HasPrefix(rest[length:], ":*"):
		length, kind = length+2, Wildcard
	}
	s.at += length
	return rest[:length], kind
}

func (s *scanner) bracedName() (string, lexer.TokenType) {
	start := s.at
	s.at += len("Q{")
	var uri strings.Builder
	for uri.WriteString(s.until("&{}")); s.sees("&") && s.err == nil; uri.WriteString(s.until("&{}")) {
		uri.WriteRune(s.reference())
	}
	if s.sees("}*") {
		s.at += 2
		return "Q{" + uri.String() + "}*", Wildcard
	}
	if !s.sees("}") || ncNameLength(s.rest()[1:]) == 0 {
		s.fail(start, "a name with a namespace is written Q{uri}local")
		return "", Name
	}
	local := s.rest()[1:]
	local = local[:ncNameLength(local)]
	s.at += 1 + len(local)
	return "Q{" + uri.String() + "}" + local, Name
}

func isKindName(word string) bool {
	switch word {
	case "node", "text", "comment", "element", "attribute", "document-node", "processing-instruction",
		"namespace-node", "schema-element", "schema-attribute":
		return true
	}
	return false
}

// IsReserved reports whether a function of this name must be written with a prefix.
func IsReserved(word string) bool {
	switch word {
	case "array", "empty-sequence", "function", "if", "item", "map", "switch", "typeswitch":
		return true
	}
	return isKindName(word)
}

func (s *scanner) typeWord(word string, start int) {
	switch called := startsWithAny(afterIgnorable(s.rest()), "("); {
	case called && isKindName(word):
		s.emit(KindName, word, start)
	case called && IsReserved(word):
		s.emit(Keyword, word, start)
	default:
		s.emit(Name, word, start)
	}
	s.want = wantOccurrence
}

// operandWord handles a word where an expression can start: it is a name unless what follows says otherwise.
func (s *scanner) operandWord(word string, start int) {
	next := afterIgnorable(s.rest())
	kind := Name
	switch {
	case isKindName(word) && startsWithAny(next, "("):
		kind = KindName
	case s.want == wantNodeTest:
	case strings.HasPrefix(next, "::"):
		kind = AxisName
	default:
		if word = s.modernOperand(word, next); startsConstruct(word, next) {
			kind = Keyword
		}
	}
	s.emit(kind, word, start)
	s.want = wantOperator
	if kind == Keyword {
		s.startConstruct(word)
	}
}

func startsConstruct(word, next string) bool {
	nextIs := func(words ...string) bool { return slices.Contains(words, next[:qNameLength(next)]) }
	switch word {
	case "for":
		return startsWithAny(next, "$") || nextIs("tumbling", "sliding")
	case "let", "some", "every":
		return startsWithAny(next, "$")
	case "if", "switch", "typeswitch", "function", "item", "empty-sequence":
		return startsWithAny(next, "(")
	case "map", "array":
		return startsWithAny(next, "({")
	case "try", "ordered", "unordered", "document", "text", "comment":
		return startsWithAny(next, "{")
	case "element", "attribute", "namespace", "processing-instruction":
		return startsWithAny(afterIgnorable(next[eqNameLength(next):]), "{")
	case "validate":
		return startsWithAny(next, "{") || nextIs("lax", "strict", "type")
	case "xquery":
		return nextIs("version", "encoding")
	case "module":
		return nextIs("namespace")
	case "import":
		return nextIs("module", "schema")
	case "declare":
		return startsWithAny(next, "%") || nextIs("variable", "function", "namespace", "default", "option", "context",
			"boundary-space", "base-uri", "construction", "ordering", "copy-namespaces", "decimal-format")
	}
	return false
}

func (s *scanner) startConstruct(word string) {
	switch word {
	case "for", "let":
		s.open(inKeywords, "return", wantOperand)
		s.want = wantOperator
	case "some", "every":
		s.open(inKeywords, "satisfies", wantOperand)
	case "if":
		s.open(inKeywords, "else", wantOperand)
	case "switch":
		s.open(inSwitch, "default", wantOperator)
	case "typeswitch":
		s.open(inTypeswitch, "default", wantOperator)
	case "element", "attribute", "namespace", "processing-instruction":
		s.want = wantName
	}
}

// operatorWord handles a word after an operand: it continues a construct, or is an operator.
func (s *scanner) operatorWord(word string, start int) {
	word, kind := s.modernOperator(word)
	switch word {
	case "or", "and", "div", "idiv", "mod", "union", "intersect", "except", "to", "is",
		"eq", "ne", "lt", "le", "gt", "ge":
		s.emit(Operator, word, start)
		s.want = wantOperand
		return
	}
	s.emit(kind, word, start)
	if top := s.top(); word == top.closer {
		s.close()
		s.deepen(1)
		return
	}
	s.want = s.afterWord(word)
}

func (s *scanner) afterWord(word string) expectation {
	top := s.top()
	switch word {
	case "in", "then", "where", "when", "by", "return", "SORTBY":
		top.alternative = wantOperand
		return wantOperand
	case "for", "let":
		top.tail = 0
	case "case":
		top.tail = 0
		if top.construct == inTypeswitch {
			top.alternative = wantType
		}
		return top.alternative
	case "as", "of":
		return s.beforeType()
	case "catch":
		top.alternative = wantName
		return wantName
	case "function":
		if s.want == wantOccurrence {
			return wantType
		}
		return wantName
	case "namespace", "option", "decimal-format", "type":
		return wantName
	}
	return wantOperator
}

func (s *scanner) beforeType() expectation {
	if s.want == wantOccurrence {
		s.deepen(1) // The result of a function type.
	}
	if previous := s.previous(); previous == "cast" || previous == "castable" {
		if len(s.tokens) < 3 || s.tokens[len(s.tokens)-3].Value != "$" {
			return wantCastType
		}
	}
	return wantType
}
