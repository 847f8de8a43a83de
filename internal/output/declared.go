package output

import (
	"errors"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Declared returns the parameters with the query's output declarations applied.
func Declared(p serialize.Parameters, m *ast.Module) (serialize.Parameters, error) {
	err := p.Declare(m.Options, m.Static, func(string, string) (*xdm.Node, error) { return nil, errors.ErrUnsupported })
	return p, err
}
