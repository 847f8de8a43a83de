package syntax

import (
	"reflect"
	"slices"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// Building the whole grammar would be the largest cost of a short run, so each of the rules below is a parser of its
// own that is built when a query first needs it. Where the rule is only one choice among others, its first token is
// tested here. The local type has the rule's fields without its Parse method, so that participle reads their tags.

// Parse implements participle.Parseable.
func (s *Single) Parse(in *lexer.PeekingLexer) error {
	type rule Single
	return parsePart(in, (*rule)(s), true)
}

// Parse implements participle.Parseable.
func (d *Declaration) Parse(in *lexer.PeekingLexer) error {
	type rule Declaration
	return parsePart(in, (*rule)(d), atKeyword(in, "declare", "import"))
}

// Parse implements participle.Parseable.
func (f *FLWOR) Parse(in *lexer.PeekingLexer) error {
	type rule FLWOR
	return parsePart(in, (*rule)(f), atKeyword(in, "for", "let"))
}

// Parse implements participle.Parseable.
func (w *Window) Parse(in *lexer.PeekingLexer) error {
	type rule Window
	return parsePart(in, (*rule)(w), true)
}

// Parse implements participle.Parseable.
func (o *OrderSpec) Parse(in *lexer.PeekingLexer) error {
	type rule OrderSpec
	return parsePart(in, (*rule)(o), true)
}

// Parse implements participle.Parseable.
func (q *Quantified) Parse(in *lexer.PeekingLexer) error {
	type rule Quantified
	return parsePart(in, (*rule)(q), atKeyword(in, "some", "every"))
}

// Parse implements participle.Parseable.
func (s *Switch) Parse(in *lexer.PeekingLexer) error {
	type rule Switch
	return parsePart(in, (*rule)(s), atKeyword(in, "switch"))
}

// Parse implements participle.Parseable.
func (t *Typeswitch) Parse(in *lexer.PeekingLexer) error {
	type rule Typeswitch
	return parsePart(in, (*rule)(t), atKeyword(in, "typeswitch"))
}

// Parse implements participle.Parseable.
func (s *Suffix) Parse(in *lexer.PeekingLexer) error {
	type rule Suffix
	return parsePart(in, (*rule)(s), at(in, "=>", "cast", "castable", "treat", "instance"))
}

// Parse implements participle.Parseable.
func (f *InlineFunction) Parse(in *lexer.PeekingLexer) error {
	type rule InlineFunction
	return parsePart(in, (*rule)(f), at(in, "%") || atKeyword(in, "function"))
}

// Parse implements participle.Parseable.
func (c *Computed) Parse(in *lexer.PeekingLexer) error {
	type rule Computed
	return parsePart(in, (*rule)(c), atKeyword(in, "element", "attribute", "text", "document", "comment", "namespace", "processing-instruction"))
}

// Parse implements participle.Parseable.
func (k *KindTest) Parse(in *lexer.PeekingLexer) error {
	type rule KindTest
	return parsePart(in, (*rule)(k), in.Peek().Type == KindName)
}

// Parse implements participle.Parseable.
func (s *SequenceType) Parse(in *lexer.PeekingLexer) error {
	type rule SequenceType
	return parsePart(in, (*rule)(s), true)
}

// Parse implements participle.Parseable.
func (d *Direct) Parse(in *lexer.PeekingLexer) error {
	type rule Direct
	return parsePart(in, (*rule)(d), slices.Contains([]lexer.TokenType{StartTag, Comment, PI}, in.Peek().Type))
}

func at(in *lexer.PeekingLexer, words ...string) bool { return slices.Contains(words, in.Peek().Value) }

func atKeyword(in *lexer.PeekingLexer, words ...string) bool {
	return in.Peek().Type == Keyword && at(in, words...)
}

// parsePart reads one rule, unless it cannot start here.
func parsePart[Rule any](in *lexer.PeekingLexer, into *Rule, mayStart bool) error {
	if !mayStart {
		return participle.NextMatch
	}
	start := in.Cursor()
	parsed, err := parserOf[Rule]().ParseFromLexer(in, participle.AllowTrailing(true))
	switch {
	case in.Cursor() == start:
		return participle.NextMatch
	case err == nil:
		*into = *parsed
	}
	return err
}

// parsers holds the parser of each rule that was needed so far, by the rule's type.
var parsers sync.Map

func parserOf[Rule any]() *participle.Parser[Rule] {
	parser, built := parsers.Load(reflect.TypeFor[Rule]())
	if !built {
		parser = participle.MustBuild[Rule](participle.Lexer(tokenTypes()), participle.UseLookahead(0))
		parsers.Store(reflect.TypeFor[Rule](), parser)
	}
	return parser.(*participle.Parser[Rule])
}
