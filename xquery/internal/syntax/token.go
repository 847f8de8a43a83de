package syntax

import "github.com/alecthomas/participle/v2/lexer"

// Token is a piece of the text, with its offset.
type Token = lexer.Token

// The token types. XQuery reserves no words, so the lexer decides by context which names are keywords;
// that leaves the grammar one token to look at for each choice.
const (
	// Name is a lexical QName or Q{uri}local. Words that only continue a construct, like "return", are names too.
	Name lexer.TokenType = -(iota + 2)
	// Keyword is a word that starts a construct where a name test could also stand.
	Keyword
	// KindName starts a kind test.
	KindName
	// AxisName is followed by "::".
	AxisName
	// Wildcard is prefix:*, *:local or Q{uri}*.
	Wildcard
	// Operator is a binary operator.
	Operator
	// Symbol is any other punctuation.
	Symbol
	// Placeholder is the "?" of a partial application.
	Placeholder
	Integer
	Decimal
	Double
	// String keeps its opening quote, so that it never equals a keyword; see Unquote.
	String
	// Text is literal content, with references replaced.
	Text
	// Space is element content that is only boundary white space.
	Space
	// StartTag is "<" and a name.
	StartTag
	EndTag
	// Comment is a direct comment constructor, whole.
	Comment
	// PI is a direct processing instruction constructor, whole.
	PI
	// Pragma is "(#" and the pragma's name.
	Pragma
	// Invalid stands where the lexer gave up.
	Invalid
)

// Unquote returns the value of a String token.
func Unquote(t Token) string { return t.Value[1:] }

func symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": Name, "Keyword": Keyword, "KindName": KindName, "AxisName": AxisName,
		"Wildcard": Wildcard, "Operator": Operator, "Placeholder": Placeholder, "Integer": Integer,
		"Decimal": Decimal, "Double": Double, "String": String, "Text": Text, "Space": Space,
		"StartTag": StartTag, "EndTag": EndTag, "Comment": Comment, "PI": PI, "Pragma": Pragma,
	}
}
