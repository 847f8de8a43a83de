package lower

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// imported is a module import.
type imported struct {
	namespace string
	hints     []string
	offset    int
}

func (p *settings) declareImport(d *syntax.Import, offset int) {
	i := imported{namespace: uriLiteral(d.URI), offset: offset}
	// A module may import the other modules of its own namespace under its own prefix.
	if d.Prefix != nil && (i.namespace != p.target || p.target == "" || d.Prefix.Value != p.syntax.Library.Prefix.Value) {
		p.declarePrefix(*d.Prefix, i.namespace)
	}
	if d.Schema {
		p.fail(offset, "XQST0009", "schema import is not supported").WithHint("remove it, and cast values where types matter")
	} else if i.namespace == "" {
		p.fail(d.URI.Pos.Offset, "XQST0088", "a module's namespace cannot be empty")
	}
	p.once("the import of "+i.namespace, offset, "XQST0047")
	for _, hint := range d.Hints {
		i.hints = append(i.hints, uriLiteral(syntax.Token{Value: hint}))
	}
	p.imports = append(p.imports, i)
}

// loadImports reads the modules that m imports, unless they are read already. Imports may form cycles.
func (m *module) loadImports() {
	for _, i := range m.imports {
		request := i.namespace
		for _, hint := range i.hints {
			request += " " + m.absolute(hint)
		}
		if m.err == nil && !m.requested[request] {
			m.requested[request] = true
			m.load(i)
		}
	}
}

func (m *module) load(i imported) {
	var texts []Text
	if m.Load != nil {
		var err error
		if texts, err = m.Load(i.namespace, i.hints, m.static.BaseURI); err != nil {
			m.fail(i.offset, "XQST0059", "the module %s cannot be read: %w", i.namespace, err)
			return
		}
	}
	for _, text := range texts {
		isRead := func(other *module) bool { return other.source.Name == text.File && other.target == i.namespace }
		if slices.ContainsFunc(m.modules, isRead) {
			continue
		}
		if library := m.read(text); library != nil && library.target != i.namespace {
			m.fail(i.offset, "XQST0059", "%s is not a library module for the namespace %s", text.File, i.namespace)
		}
	}
}

// link makes visible what m declares, and the public declarations of the modules that it imports.
func (m *module) link() {
	for _, i := range m.imports {
		found := false
		for _, library := range m.modules {
			if library.target == i.namespace {
				found = true
				m.adopt(library, i.offset)
			}
		}
		if !found {
			m.fail(i.offset, "XQST0059", "there is no module for the namespace %s", i.namespace).WithHint(importHint(i))
		}
	}
	m.adopt(m, 0)
}

func importHint(i imported) string {
	if len(i.hints) == 0 {
		return `say where it is: import module ... at "FILE"`
	}
	return "looked for " + strings.Join(i.hints, ", ")
}

// adopt makes the declarations of from visible. A clash is reported at the import, or at m's own declaration.
func (m *module) adopt(from *module, importOffset int) {
	blame := func(declared xdm.Pos) int {
		if from == m {
			return declared.Offset
		}
		return importOffset
	}
	for name, v := range from.own.vars {
		if from == m || !from.own.privateVars[name] {
			m.addVariable(m.visible, v, blame(v.Global.Pos))
		}
	}
	for _, f := range from.own.funcs {
		if from == m || !f.Private {
			m.addFunction(m.visible, f, blame(f.Pos))
		}
	}
}
