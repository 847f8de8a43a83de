package ast

// Levels of precedence, from the loosest.
const (
	levelSingle = iota
	levelOr
	levelAnd
	levelComparison
	levelConcat
	levelRange
	levelAdditive
	levelMultiplicative
	levelUnion
	levelIntersect
	levelTyped
	levelUnary
	levelMap
	levelPath
	levelPostfix
)

// Precedence is higher for an operator that binds more tightly, and always above 0.
func (op Op) Precedence() int {
	switch op {
	case "or":
		return levelOr
	case "and":
		return levelAnd
	case "||":
		return levelConcat
	case "to":
		return levelRange
	case "+", "-":
		return levelAdditive
	case "*", "div", "idiv", "mod":
		return levelMultiplicative
	case "union":
		return levelUnion
	case "intersect", "except":
		return levelIntersect
	}
	return levelComparison
}

// Chains reports whether "a op b op c" is allowed; it then groups from the left.
func (op Op) Chains() bool { return op.Precedence() != levelComparison && op != "to" }

// IsArithmetic reports whether op adds, subtracts, multiplies or divides.
func (op Op) IsArithmetic() bool {
	return op.Precedence() == levelAdditive || op.Precedence() == levelMultiplicative
}

// String is the axis as it is written before "::".
func (a Axis) String() string {
	return [...]string{
		"child", "descendant", "descendant-or-self", "self", "attribute", "following-sibling", "following",
		"parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding",
	}[a]
}
