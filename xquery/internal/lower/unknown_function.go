package lower

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/fn"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// unknownFunction says why a name and an arity match no function.
func (m *module) unknownFunction(t syntax.Token, name xdm.QName, arity int) {
	offset := t.Pos.Offset
	for _, other := range m.modules {
		if f := other.own.funcs[functionKey{name.Expanded(), arity}]; f != nil && f.Private {
			m.fail(offset, "XPST0017", "the function %s is private to %s", t.Value, other.source.Name)
			return
		}
	}
	switch arities := m.arities(name); {
	case arities != "":
		m.fail(offset, "XPST0017", "the function %s takes %s, not %d", t.Value, arities, arity)
	default:
		m.fail(offset, "XPST0017", "there is no function %s", t.Value).WithHint(m.functionHint(t.Value, name))
	}
}

// arities phrases the numbers of arguments that a function takes, or returns "" if there is no such function.
func (m *module) arities(name xdm.QName) string {
	const mostProbed = 20
	var counts []string
	for arity := range mostProbed + 1 {
		if m.hasFunction(name, arity) {
			counts = append(counts, strconv.Itoa(arity))
		}
	}
	switch last := len(counts) - 1; {
	case last < 0:
		return ""
	case last == 0 && counts[0] == "1":
		return "1 argument"
	case last == 0:
		return counts[0] + " arguments"
	case last > mostProbed/2:
		return counts[0] + " or more arguments"
	default:
		return strings.Join(counts[:last], ", ") + " or " + counts[last] + " arguments"
	}
}

// functionHint prefers the same name in another namespace to a similar name.
func (m *module) functionHint(written string, name xdm.QName) string {
	known := append(fn.Names(), "document")
	for _, f := range m.visible.funcs {
		known = append(known, f.Name.String())
	}
	slices.Sort(known)
	known = append(known, xdm.TypeNames()...)
	for _, candidate := range known {
		if candidate != written && candidate[strings.IndexByte(candidate, ':')+1:] == name.Local {
			return fmt.Sprintf("did you mean %q?", candidate)
		}
	}
	return suggest.Hint(strings.TrimPrefix(written, "fn:"), known)
}
