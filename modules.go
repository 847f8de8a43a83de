package xylem

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/xquery"
)

// parsed is a query or a view, with the files that it was made from.
type parsed struct {
	module *ast.Module
	// read holds the text of each file, by path, to tell when one has changed.
	read     map[string]string
	warnings []string
	// references are the names that it may use as files even where queries are confined.
	references []reference
}

func newParsed() *parsed { return &parsed{read: map[string]string{}} }

func (p *parsed) warn(warning string) { p.warnings = append(p.warnings, warning) }

// parseFile parses a file that the user chose, which may import modules even where queries are confined.
func (m *Mediator) parseFile(path string, variables []xdm.QName) (*parsed, error) {
	path = m.absolute(path)
	p := newParsed()
	text, err := m.readText(path, p.warn)
	if err != nil {
		return nil, err
	}
	p.read[path] = text
	p.module, err = xquery.Parse(text, xquery.Options{
		File: m.shortPath(path), BaseURI: fileURI(path), Variables: variables, Limits: m.limits, Load: m.loader(p),
	})
	if err != nil {
		return nil, err
	}
	p.references = literalReferences(p.module)
	return p, nil
}

// parseText parses a query that has no file.
func (m *Mediator) parseText(text string, variables []xdm.QName) (p *parsed, err error) {
	p = newParsed()
	options := xquery.Options{File: "query", Variables: variables, Limits: m.limits, Load: refuseImport}
	if !m.config.Confined {
		options.BaseURI = strings.TrimSuffix(fileURI(m.workDir), "/") + "/"
		options.Load = m.loader(p)
	}
	if p.module, err = xquery.Parse(text, options); err != nil {
		return nil, err
	}
	// The base URI is what tells a view's use of a file from a query's.
	if m.config.Confined && p.module.Static.BaseURI != "" {
		return nil, xdm.Errorf("", "a query cannot declare a base URI here")
	}
	return p, nil
}

func refuseImport(string, []string, string) ([]xquery.Library, error) {
	return nil, xdm.Errorf("XQST0059", "a query cannot import modules here").WithHint("a view in the catalog can")
}

// loader reads library modules from the files that an import names, and notes them in p.
func (m *Mediator) loader(p *parsed) func(string, []string, string) ([]xquery.Library, error) {
	return func(namespace string, hints []string, base string) ([]xquery.Library, error) {
		if len(hints) == 0 {
			return nil, xdm.Errorf("XQST0059", "the import of %q names no file", namespace).WithHint(`add: at "FILE.xqm"`)
		}
		var libraries []xquery.Library
		for _, hint := range hints {
			path, found := m.locate(hint, base)
			if !found {
				return nil, xdm.Errorf("XQST0059", "there is no module file %q", hint).WithHint(nearestFile(hint, path))
			}
			text, err := m.readText(path, p.warn)
			if err != nil {
				return nil, err
			}
			p.read[path] = text
			libraries = append(libraries, xquery.Library{File: m.shortPath(path), BaseURI: fileURI(path), Text: text})
		}
		return libraries, nil
	}
}

// parameterDocument reads the file of serialization parameters that a query names.
func (m *Mediator) parameterDocument(name, base string) (*xdm.Node, error) {
	path, found := m.locate(name, base)
	if m.config.Confined || !found {
		return nil, xdm.Errorf("", "there is no file named %q that the query can read", name)
	}
	text, err := m.readText(path, func(string) {})
	if err != nil {
		return nil, err
	}
	return xmlread.ParseString(text, xmlread.Options{Name: m.shortPath(path), Limits: m.limits})
}

// reference is a name as a query or view writes it, with the base URI at that place.
type reference struct{ name, base string }

// literalReferences lists the documents and files that a module names in so many words.
func literalReferences(module *ast.Module) []reference {
	var found []reference
	visit := func(e ast.Expr) bool {
		call, ok := e.(*ast.Call)
		if ok && call.Func == nil && len(call.Args) > 0 && readsResource(call.Name) {
			if literal, ok := call.Args[0].(*ast.Literal); ok {
				found = append(found, reference{literal.Value.String(), call.Static.BaseURI})
			}
		}
		return true
	}
	ast.Inspect(module.Body, visit)
	for _, variable := range module.Vars {
		if variable.Global.Value != nil {
			ast.Inspect(variable.Global.Value, visit)
		}
	}
	for _, function := range module.Funcs {
		if function.Body != nil {
			ast.Inspect(function.Body, visit)
		}
	}
	return found
}

func readsResource(function xdm.QName) bool {
	switch function.Local {
	case "doc", "document", "doc-available", "collection", "uri-collection", "json-doc":
		return true
	}
	return strings.HasPrefix(function.Local, "unparsed-text")
}
