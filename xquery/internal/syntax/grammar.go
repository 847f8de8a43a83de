package syntax

import "github.com/alecthomas/participle/v2/lexer"

// The grammar is left-factored throughout: the first token of a choice decides it, and nothing is ever read twice.
// It accepts a little more than the standard where that keeps it short; lowering refuses the rest.

// Expr is a comma list.
type Expr struct {
	Items []*Sorted `parser:"@@ (',' @@)*"`
}

// Sorted is an expression that the dialect's SORTBY may follow.
type Sorted struct {
	Value *Single `parser:"@@"`
	Sort  *SortBy `parser:"@@?"`
}

// SortBy is the dialect's sort.
type SortBy struct {
	Keys []*OrderSpec `parser:"'SORTBY':Keyword '(' @@ (',' @@)* ')'"`
}

// Single is an expression without a top-level comma.
type Single struct {
	Pos        lexer.Position
	Operation  *Operation  `parser:"  @@"`
	FLWOR      *FLWOR      `parser:"| @@"`
	If         *If         `parser:"| @@"`
	Quantified *Quantified `parser:"| @@"`
	Switch     *Switch     `parser:"| @@"`
	Typeswitch *Typeswitch `parser:"| @@"`
	Try        *Try        `parser:"| @@"`
}

// Enclosed is an expression in braces, which may be empty.
type Enclosed struct {
	Pos  lexer.Position
	Expr *Expr `parser:"'{' @@? '}'"`
}

// If is a conditional.
type If struct {
	Cond     *Expr     `parser:"'if':Keyword '(' @@ ')'"`
	Branches []*Single `parser:"'then' @@ 'else' @@"`
}

// Quantified is some or every.
type Quantified struct {
	Every     bool       `parser:"('some':Keyword | @'every':Keyword)"`
	Bindings  []*Binding `parser:"@@ (',' @@)*"`
	Satisfies *Single    `parser:"'satisfies' @@"`
}

// Binding is a variable of a quantified expression or a window, with the items that it ranges over.
type Binding struct {
	Var *Variable `parser:"@@"`
	In  *Single   `parser:"'in' @@"`
}

// Variable introduces a variable.
type Variable struct {
	Name Token         `parser:"'$' @Name"`
	Type *SequenceType `parser:"('as' @@)?"`
}

// Switch is a switch expression.
type Switch struct {
	Operand *Expr         `parser:"'switch':Keyword '(' @@ ')'"`
	Cases   []*SwitchCase `parser:"@@+"`
	Default *Single       `parser:"'default' 'return' @@"`
}

// SwitchCase is one or more cases with their result.
type SwitchCase struct {
	Values []*Single `parser:"('case' @@)+"`
	Return *Single   `parser:"'return' @@"`
}

// Typeswitch is a typeswitch expression.
type Typeswitch struct {
	Operand    *Expr       `parser:"'typeswitch':Keyword '(' @@ ')'"`
	Cases      []*TypeCase `parser:"@@+"`
	DefaultVar *Token      `parser:"'default' ('$' @Name)?"`
	Default    *Single     `parser:"'return' @@"`
}

// TypeCase is a case of a typeswitch.
type TypeCase struct {
	Var    *Token          `parser:"'case' ('$' @Name 'as')?"`
	Types  []*SequenceType `parser:"@@ ('|' @@)*"`
	Return *Single         `parser:"'return' @@"`
}

// Try is try/catch.
type Try struct {
	Body    *Enclosed `parser:"'try':Keyword @@"`
	Catches []*Catch  `parser:"@@+"`
}

// Catch is a catch clause.
type Catch struct {
	Codes []*NameTest `parser:"'catch' @@ ('|' @@)*"`
	Body  *Enclosed   `parser:"@@"`
}

// Operation is a flat list of operands and binary operators; lowering applies their precedence.
type Operation struct {
	First *Operand `parser:"@@"`
	Rest  []*Infix `parser:"@@*"`
}

// Infix is a binary operator with the operand after it.
type Infix struct {
	Op    Token    `parser:"@Operator"`
	Right *Operand `parser:"@@"`
}

// Operand is all that binds more tightly than the binary operators.
type Operand struct {
	Pos      lexer.Position
	Signs    []string  `parser:"( @('-' | '+')+"`
	Signed   *Value    `parser:"  @@"`
	Unsigned *Value    `parser:"| @@ )"`
	Suffixes []*Suffix `parser:"@@*"`
}

// Value is a simple map of paths, or an expression under validation or pragmas.
type Value struct {
	Pos      lexer.Position
	Paths    []*Path   `parser:"  @@ ('!' @@)*"`
	Validate *Enclosed `parser:"| 'validate':Keyword ('lax' | 'strict' | 'type' Name)? @@"`
	Pragmas  []string  `parser:"| @Pragma+"`
	Extended *Enclosed `parser:"  @@"`
}

// Suffix is an arrow or an operator on types.
type Suffix struct {
	Pos      lexer.Position
	Arrow    *Arrow        `parser:"  '=>' @@"`
	Cast     string        `parser:"| @('cast' | 'castable') 'as'"`
	Target   Token         `parser:"  @Name"`
	Optional bool          `parser:"  @'?'?"`
	Test     string        `parser:"| (@'treat' 'as' | @'instance' 'of')"`
	Type     *SequenceType `parser:"  @@"`
}

// Arrow is the function and the further arguments after "=>".
type Arrow struct {
	Name   *Token         `parser:"( @Name"`
	Var    *Token         `parser:"| '$' @Name"`
	Callee *Parenthesized `parser:"| @@ )"`
	Args   *Arguments     `parser:"@@"`
}

// Path is a path; it has no steps if it is a lone "/".
type Path struct {
	Pos   lexer.Position
	First *Step       `parser:"( @@"`
	Root  string      `parser:"| @('/' | '//')"`
	Top   *Step       `parser:"  @@? )"`
	Rest  []*NextStep `parser:"@@*"`
}

// NextStep is a step after a slash.
type NextStep struct {
	Slash string `parser:"@('/' | '//')"`
	Step  *Step  `parser:"@@"`
}

// Step is an axis step or a primary expression, with what follows it.
// A function call is read as a name test with arguments.
type Step struct {
	Pos       lexer.Position
	Test      *NodeTest  `parser:"( @@"`
	Primary   *Primary   `parser:"| @@"`
	Axis      string     `parser:"| (@'@' | @AxisName '::')"`
	AxisTest  *NodeTest  `parser:"  @@"`
	Parent    bool       `parser:"| @'..' )"`
	Postfixes []*Postfix `parser:"@@*"`
}

// NodeTest is a name test or a kind test.
type NodeTest struct {
	Name *NameTest `parser:"  @@"`
	Kind *KindTest `parser:"| @@"`
}

// NameTest is a name or a wildcard.
type NameTest struct {
	Token Token `parser:"@(Name | Wildcard | '*')"`
}

// Postfix is a predicate, an argument list, a lookup, or the arity of a function reference.
type Postfix struct {
	Pos       lexer.Position
	Predicate *Expr      `parser:"  '[' @@ ']'"`
	Args      *Arguments `parser:"| @@"`
	Lookup    *Lookup    `parser:"| @@"`
	Arity     string     `parser:"| '#' @Integer"`
}

// Arguments is an argument list.
type Arguments struct {
	List []*Argument `parser:"'(' (@@ (',' @@)*)? ')'"`
}

// Argument is an argument, or "?".
type Argument struct {
	Value *Sorted `parser:"Placeholder | @@"`
}

// Lookup is "?" and a key.
type Lookup struct {
	Key      *Token         `parser:"'?' ( @(Name | Integer | '*')"`
	Computed *Parenthesized `parser:"    | @@ )"`
}

// Parenthesized is an expression in parentheses, which may be empty.
type Parenthesized struct {
	Pos  lexer.Position
	Expr *Expr `parser:"'(' @@? ')'"`
}

// Primary is a primary expression other than a function's name.
type Primary struct {
	Var           *Token          `parser:"  '$' @Name"`
	Literal       *Token          `parser:"| @(String | Integer | Decimal | Double)"`
	Parenthesized *Parenthesized  `parser:"| @@"`
	Direct        *Direct         `parser:"| @@"`
	Context       bool            `parser:"| @'.'"`
	Computed      *Computed       `parser:"| @@"`
	Function      *InlineFunction `parser:"| @@"`
	Map           *Map            `parser:"| @@"`
	Array         *Array          `parser:"| @@"`
	Lookup        *Lookup         `parser:"| @@"`
	Ordered       *Enclosed       `parser:"| ('ordered':Keyword | 'unordered':Keyword) @@"`
	Template      *Template       `parser:"| @@"`
}

// InlineFunction is a function expression.
type InlineFunction struct {
	Annotations []*Annotation `parser:"(@@+ 'function' | 'function':Keyword)"`
	Signature   *Signature    `parser:"@@"`
	Body        *Enclosed     `parser:"@@"`
}

// Signature is a function's parameters and result type.
type Signature struct {
	Params []*Variable   `parser:"'(' (@@ (',' @@)*)? ')'"`
	Result *SequenceType `parser:"('as' @@)?"`
}

// Annotation is %name, with arguments that mean nothing to this engine.
type Annotation struct {
	Name Token `parser:"'%' @Name ('(' (String | Integer | Decimal | Double) (',' (String | Integer | Decimal | Double))* ')')?"`
}

// Map is a map constructor.
type Map struct {
	Entries []*MapEntry `parser:"'map':Keyword '{' (@@ (',' @@)*)? '}'"`
}

// MapEntry is a key with its value.
type MapEntry struct {
	Key   *Single `parser:"@@"`
	Value *Single `parser:"':' @@"`
}

// Array is an array constructor.
type Array struct {
	Members *Expr     `parser:"  '[' @@? ']'"`
	Curly   *Enclosed `parser:"| 'array':Keyword @@"`
}

// Template is a string constructor.
type Template struct {
	Parts []*TemplatePart `parser:"'\\x60\\x60[' @@* ']\\x60\\x60'"`
}

// TemplatePart is text, or an interpolation that may be empty.
type TemplatePart struct {
	Text string `parser:"  @Text"`
	Expr *Expr  `parser:"| '\\x60{' @@? '}\\x60'"`
}

// Computed is a computed constructor.
type Computed struct {
	Unnamed  string    `parser:"( @('document':Keyword | 'text':Keyword | 'comment':Keyword)"`
	Named    string    `parser:"| @('element':Keyword | 'attribute':Keyword | 'namespace':Keyword | 'processing-instruction':Keyword)"`
	Name     *Token    `parser:"  ( @Name"`
	NameExpr *Enclosed `parser:"  | @@ ) )"`
	Content  *Enclosed `parser:"@@"`
}

// Direct is a direct constructor.
type Direct struct {
	Start      Token        `parser:"( @StartTag"`
	Attributes []*Attribute `parser:"  @@*"`
	Content    []*Content   `parser:"  ('/>' | '>' @@* EndTag) )"`
	Leaf       *Token       `parser:"| @(Comment | PI)"`
}

// Attribute is an attribute of a direct constructor. Only the dialect has it Unquoted.
type Attribute struct {
	Name     Token      `parser:"@Name '='"`
	Value    []*Content `parser:"( 'quote' @@* 'quote'"`
	Unquoted *Enclosed  `parser:"| @@ )"`
}

// Content is a part of an element's content or of an attribute's value.
type Content struct {
	Text     *Token    `parser:"  @(Text | Space)"`
	Enclosed *Enclosed `parser:"| @@"`
	Direct   *Direct   `parser:"| @@"`
}
