package xdm

// Allows reports whether a sequence may have the given number of items.
func (o Occurrence) Allows(count int) bool {
	switch count {
	case 0:
		return o != One && o != OneOrMore
	case 1:
		return o != Zero
	}
	return o == ZeroOrMore || o == OneOrMore
}

// IsAny reports whether t is item()*, which every sequence matches.
func (t SequenceType) IsAny() bool { return t.Item == nil && t.Occurs == ZeroOrMore }

// Matches reports whether the sequence is an instance of t.
func (t SequenceType) Matches(items Sequence) bool {
	if !t.Occurs.Allows(len(items)) {
		return false
	}
	if t.Item != nil {
		for _, item := range items {
			if !t.Item.matchesItem(item) {
				return false
			}
		}
	}
	return true
}

// MatchesItem reports whether the item is an instance of t's item type.
func (t SequenceType) MatchesItem(item Item) bool { return t.Item == nil || t.Item.matchesItem(item) }

func (t Type) matchesItem(item Item) bool {
	value, ok := item.(Atomic)
	return ok && (t == TypeAnyAtomic || value.Type().DerivesFrom(t))
}

func (t *NodeTest) matchesItem(item Item) bool {
	node, ok := item.(*Node)
	return ok && t.Matches(node)
}

// Matches reports whether the node passes the test.
func (t *NodeTest) Matches(n *Node) bool {
	switch {
	case t.Kind == AnyKind:
		return true
	case t.Kind != n.Kind():
		return false
	case t.Root != nil:
		root := soleElement(n)
		return root != nil && t.Root.Matches(root)
	case t.Annotation != nil && !annotationOf(t.Kind).DerivesFrom(*t.Annotation):
		return false
	}
	return t.Name == NameTest{} || t.Name.Matches(n.QName())
}

// annotationOf is the type of every element or attribute, as none is validated.
func annotationOf(kind Kind) Type {
	if kind == AttributeKind {
		return TypeUntypedAtomic
	}
	return TypeUntyped
}

// soleElement returns a document's element, or nil if it has text or other than one element.
func soleElement(document *Node) *Node {
	var element *Node
	for child := range document.Children {
		switch kind := child.Kind(); {
		case kind == TextKind, kind == ElementKind && element != nil:
			return nil
		case kind == ElementKind:
			element = child
		}
	}
	return element
}

func (t *MapTest) matchesItem(item Item) bool {
	m, ok := item.(*Map)
	if !ok || t.Key == TypeAnyAtomic && t.Value.IsAny() {
		return ok
	}
	for key, value := range m.All {
		if !t.Key.matchesItem(key) || !t.Value.Matches(value) {
			return false
		}
	}
	return true
}

func (t *ArrayTest) matchesItem(item Item) bool {
	array, ok := item.(*Array)
	if !ok || t.Member.IsAny() {
		return ok
	}
	for _, member := range array.members {
		if !t.Member.Matches(member) {
			return false
		}
	}
	return true
}

func (t *FunctionTest) matchesItem(item Item) bool {
	f, ok := item.(Function)
	if !ok || t.Signature == nil {
		return ok
	}
	result := t.Signature.Result
	switch f.(type) {
	case *Map:
		return f.Signature().accepts(t.Signature.Params) && result.Occurs.Allows(0) &&
			(&MapTest{Value: result}).matchesItem(f)
	case *Array:
		return f.Signature().accepts(t.Signature.Params) && (&ArrayTest{Member: result}).matchesItem(f)
	}
	return f.Signature().SubtypeOf(t.Signature)
}

// SubtypeOf reports whether every instance of t is an instance of super.
func (t SequenceType) SubtypeOf(super SequenceType) bool {
	if t.Occurs == Zero || t.Item == TypeError {
		return !t.Occurs.Allows(0) || super.Occurs.Allows(0)
	}
	for count := range 3 {
		if t.Occurs.Allows(count) && !super.Occurs.Allows(count) {
			return false
		}
	}
	return itemSubtype(t.Item, super.Item)
}

// SubtypeOf reports whether a function of signature s can stand wherever one of signature super can.
func (s *Signature) SubtypeOf(super *Signature) bool {
	return s.accepts(super.Params) && s.Result.SubtypeOf(super.Result)
}

func (s *Signature) accepts(args []SequenceType) bool {
	if len(args) != len(s.Params) {
		return false
	}
	for i, arg := range args {
		if !arg.SubtypeOf(s.Params[i]) {
			return false
		}
	}
	return true
}

func itemSubtype(sub, super ItemType) bool {
	switch super := super.(type) {
	case Type:
		sub, ok := sub.(Type)
		return ok && sub.DerivesFrom(super)
	case *NodeTest:
		sub, ok := sub.(*NodeTest)
		return ok && sub.subtypeOf(super)
	case *MapTest:
		sub, ok := sub.(*MapTest)
		return ok && sub.Key.DerivesFrom(super.Key) && sub.Value.SubtypeOf(super.Value)
	case *ArrayTest:
		sub, ok := sub.(*ArrayTest)
		return ok && sub.Member.SubtypeOf(super.Member)
	case *FunctionTest:
		signature, ok := signatureOf(sub)
		return ok && (super.Signature == nil || signature != nil && signature.SubtypeOf(super.Signature))
	}
	return true
}

// signatureOf gives the signature that all instances of a type share, if any, and whether they are functions.
func signatureOf(t ItemType) (*Signature, bool) {
	switch t := t.(type) {
	case *FunctionTest:
		return t.Signature, true
	case *ArrayTest:
		return &Signature{Params: arraySignature.Params, Result: t.Member}, true
	case *MapTest:
		result := t.Value
		if result.Occurs == One {
			result.Occurs = ZeroOrOne
		} else if result.Occurs == OneOrMore {
			result.Occurs = ZeroOrMore
		}
		return &Signature{Params: mapSignature.Params, Result: result}, true
	}
	return nil, false
}

func (t *NodeTest) subtypeOf(super *NodeTest) bool {
	switch {
	case super.Kind == AnyKind:
		return true
	case t.Kind != super.Kind:
		return false
	case super.Root != nil:
		return t.Root != nil && t.Root.subtypeOf(super.Root)
	case super.Annotation != nil && (t.Annotation == nil || !t.Annotation.DerivesFrom(*super.Annotation)):
		return false
	}
	return (!super.Name.HasLocal || t.Name.HasLocal && t.Name.Local == super.Name.Local) &&
		(!super.Name.HasSpace || t.Name.HasSpace && t.Name.Space == super.Name.Space)
}
