package syntax

// SequenceType is a sequence type. It has no Item if it is empty-sequence().
type SequenceType struct {
	Item   *ItemType `parser:"'empty-sequence':Keyword '(' ')' | @@"`
	Occurs string    `parser:"@('?' | '*' | '+')?"`
}

// ItemType is an item type. All its fields are empty for item().
type ItemType struct {
	Atomic   *Token        `parser:"'item':Keyword '(' ')' | @Name"`
	Kind     *KindTest     `parser:"| @@"`
	Function *FunctionTest `parser:"| @@"`
	Map      *MapTest      `parser:"| @@"`
	Array    *ArrayTest    `parser:"| @@"`
	Inner    *ItemType     `parser:"| '(' @@ ')'"`
}

// KindTest is any kind test; which arguments its kind allows is checked later.
type KindTest struct {
	Kind     Token     `parser:"@KindName '('"`
	Root     *KindTest `parser:"( @@"`
	Name     *Token    `parser:"| @(Name | String | '*')"`
	Type     *Token    `parser:"  (',' @Name"`
	Nillable bool      `parser:"  @'?'?)? )? ')'"`
}

// FunctionTest is a function type. It has no Result if it is function(*).
type FunctionTest struct {
	Annotations []*Annotation   `parser:"(@@+ 'function' | 'function':Keyword) '('"`
	Params      []*SequenceType `parser:"( '*' ')' | (@@ (',' @@)*)? ')'"`
	Result      *SequenceType   `parser:"  'as' @@ )"`
}

// MapTest is a map type. It has no Key if it is map(*).
type MapTest struct {
	Key   *Token        `parser:"'map':Keyword '(' ('*' | @Name"`
	Value *SequenceType `parser:"',' @@) ')'"`
}

// ArrayTest is an array type. It has no Member if it is array(*).
type ArrayTest struct {
	Member *SequenceType `parser:"'array':Keyword '(' ('*' | @@) ')'"`
}
