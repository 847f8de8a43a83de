package fn

import "github.com/xylem-mediator/xylem/internal/xdm"

// serviceFunctions ask a web source in its own terms. Composition turns each call that names its source into a
// statement, so what is left to run here is a call that it could not see.
func serviceFunctions() []entry {
	return []entry{
		{"xy:search(string, string?) element()*", unplanned, plain},
		{"xy:links(string, anyAtomicType*, string, [string?]) element()*", unplanned, plain},
	}
}

func unplanned(*Context, []xdm.Sequence) (xdm.Sequence, error) {
	return nil, xdm.Errorf("", "xy:search and xy:links must be called directly, with the source's name as a string literal").
		WithHint(`write xy:search("PubMed", $text)`)
}
