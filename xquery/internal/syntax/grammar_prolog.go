package syntax

import "github.com/alecthomas/participle/v2/lexer"

// Module is a main module, or a library module if it has Library.
type Module struct {
	Version *Version       `parser:"('xquery':Keyword @@ ';')?"`
	Library *Namespace     `parser:"('module':Keyword @@ ';')?"`
	Prolog  []*Declaration `parser:"(@@ ';')*"`
	Body    *Expr          `parser:"@@?"`
}

// Version is a version declaration.
type Version struct {
	Number   *Token `parser:"('version' @String)?"`
	Encoding *Token `parser:"('encoding' @String)?"`
}

// Namespace binds a prefix.
type Namespace struct {
	Prefix Token `parser:"'namespace' @Name"`
	URI    Token `parser:"'=' @String"`
}

// Declaration is an entry of the prolog.
type Declaration struct {
	Pos       lexer.Position
	Import    *Import        `parser:"  'import':Keyword @@"`
	Namespace *Namespace     `parser:"| 'declare':Keyword ( @@"`
	Setter    *Setter        `parser:"  | @@"`
	Default   *Default       `parser:"  | 'default' @@"`
	Format    *DecimalFormat `parser:"  | 'decimal-format' @@"`
	Option    *Property      `parser:"  | 'option' @@"`
	Context   *ContextItem   `parser:"  | 'context' 'item' @@"`
	Annotated *Annotated     `parser:"  | @@ )"`
}

// Import imports a module or a schema.
type Import struct {
	Schema bool     `parser:"( 'module' | @'schema' ('default' 'element' 'namespace')? )"`
	Prefix *Token   `parser:"('namespace' @Name '=')?"`
	URI    Token    `parser:"@String"`
	Hints  []string `parser:"('at' @String (',' @String)*)?"`
}

// Setter is a declaration that picks a mode, or the base URI. Its first word is its name.
type Setter struct {
	Words   []string `parser:"  @('boundary-space' | 'construction') @('preserve' | 'strip') | @'ordering' @('ordered' | 'unordered') | @'copy-namespaces' @('preserve' | 'no-preserve') ',' @('inherit' | 'no-inherit')"`
	BaseURI *Token   `parser:"| 'base-uri' @String"`
}

// Default is a declaration that starts with "declare default".
type Default struct {
	What       string      `parser:"  (@('element' | 'function') 'namespace' | @'collation')"`
	URI        Token       `parser:"  @String"`
	Empty      string      `parser:"| 'order' 'empty' @('greatest' | 'least')"`
	Properties []*Assigned `parser:"| 'decimal-format' @@*"`
}

// DecimalFormat declares a named decimal format.
type DecimalFormat struct {
	Name       Token       `parser:"@Name"`
	Properties []*Assigned `parser:"@@*"`
}

// Assigned is a property of a decimal format.
type Assigned struct {
	Name  Token `parser:"@Name"`
	Value Token `parser:"'=' @String"`
}

// Property is an option with its value.
type Property struct {
	Name  Token `parser:"@Name"`
	Value Token `parser:"@String"`
}

// ContextItem declares the context item.
type ContextItem struct {
	Type *ItemType    `parser:"('as' @@)?"`
	Init *Initializer `parser:"@@"`
}

// Initializer gives a global its value, or says that the value comes from outside.
type Initializer struct {
	External bool    `parser:"  @'external'"`
	Default  *Single `parser:"  (':=' @@)?"`
	Value    *Single `parser:"| ':=' @@"`
}

// Annotated declares a variable or a function. An external function has no Body.
type Annotated struct {
	Annotations []*Annotation `parser:"@@*"`
	Var         *Variable     `parser:"( 'variable' @@"`
	Init        *Initializer  `parser:"  @@"`
	Function    Token         `parser:"| 'function' @Name"`
	Signature   *Signature    `parser:"  @@"`
	Body        *Enclosed     `parser:"  ('external' | @@) )"`
}
