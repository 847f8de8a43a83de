// Package syntax reads the text of a module into a concrete syntax tree: a lexer that tracks modes, and the
// participle grammar over its tokens.
package syntax

import (
	"errors"
	"io"
	"sync"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Parse reads a module whose line ends are normalized. A text that is no standard query is read in the dialect of
// 2001, if it has an upper-case FOR or LET clause.
func Parse(source *xdm.Source, maxDepth int) (*Module, error) {
	if err := checkCharacters(source); err != nil {
		return nil, err
	}
	module, err := parseTokens(scan(source, maxDepth, false))
	if err != nil {
		if dialect := scan(source, maxDepth, true); dialect.sawDialect {
			return parseTokens(dialect)
		}
	}
	return module, err
}

func checkCharacters(source *xdm.Source) error {
	for offset, r := range source.Text {
		pos := xdm.Pos{Source: source, Offset: offset}
		if _, size := utf8.DecodeRuneInString(source.Text[offset:]); r == utf8.RuneError && size == 1 {
			return xdm.Errorf("XPST0003", "the query is not valid UTF-8").At(pos).WithHint("save it as UTF-8")
		}
		if !xdm.IsChar(r) {
			return xdm.Errorf("XPST0003", "a query cannot contain the character %U", r).At(pos)
		}
	}
	return nil
}

func parseTokens(s *scanner) (*Module, error) {
	if s.exceeded {
		return nil, s.err
	}
	stream := tokenStream(s.tokens)
	tokens, err := lexer.Upgrade(&stream)
	if err != nil {
		return nil, err
	}
	module, err := parserOf[Module]().ParseFromLexer(tokens)
	if err != nil {
		return nil, s.explain(err)
	}
	return module, nil
}

// tokenStream hands participle the tokens that are already read.
type tokenStream []Token

func (t *tokenStream) Next() (Token, error) {
	next := (*t)[0]
	*t = (*t)[1:]
	return next, nil
}

// definition tells participle the names of the token types.
type definition map[string]lexer.TokenType

var tokenTypes = sync.OnceValue(func() definition { return symbols() })

func (d definition) Symbols() map[string]lexer.TokenType { return d }

func (definition) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, errors.ErrUnsupported }
