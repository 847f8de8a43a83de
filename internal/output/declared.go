package output

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Declared returns the parameters with the query's output declarations applied.
func Declared(p serialize.Parameters, m *ast.Module) (serialize.Parameters, error) {
	resolve := func(lexical string) (xdm.QName, error) {
		if rest, ok := strings.CutPrefix(lexical, "Q{"); ok {
			space, local, _ := strings.Cut(rest, "}")
			return xdm.QName{Space: space, Local: local}, nil
		}
		prefix, local, ok := xdm.SplitQName(lexical)
		space, bound := m.Static.Namespaces[prefix]
		if !ok || !bound && prefix != "" {
			return xdm.QName{}, xdm.Errorf("SEPM0016", "the output option names %q, which is not a name with a known prefix", lexical)
		}
		return xdm.QName{Space: space, Local: local}, nil
	}
	for name, value := range m.Options {
		if name.Space == xdm.OutputSpace {
			if err := p.Set(name.Local, value, resolve); err != nil {
				return p, err
			}
		}
	}
	return p, nil
}
