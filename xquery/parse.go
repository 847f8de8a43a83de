// Package xquery reads XQuery 3.1, and the dialect of 2001, into the tree that the later stages work on.
package xquery

import (
	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/lower"
)

// Options is the part of the static context that a query does not declare itself. The zero value is ready.
type Options struct {
	// File names the text in messages.
	File string
	// BaseURI is the static base URI, which relative URIs in the query are resolved against.
	BaseURI string
	// Namespaces binds prefixes beside the predeclared ones; "" is the default element namespace.
	Namespaces map[string]string
	// Variables may be used without a declaration, and then become external variables.
	Variables []xdm.QName
	// Load finds the library modules of a namespace. It gets the location hints as they are written, and the base
	// URI of the importing module. It is asked once for each namespace and hints. If it is nil, every import fails.
	Load func(namespace string, hints []string, base string) ([]Library, error)
	// Limits is the default limits if it is zero.
	Limits limits.Limits
}

// Library is the text of a library module. Two with the same File are the same module.
type Library struct {
	File, BaseURI, Text string
}

// Parse reads a main module and the modules that it imports, and resolves every name in them.
// A fault in the text is an error with the standard's code and a place.
func Parse(text string, opts Options) (*ast.Module, error) {
	config := lower.Config{Namespaces: opts.Namespaces, Variables: opts.Variables, Limits: opts.Limits}
	if config.Limits == (limits.Limits{}) {
		config.Limits = limits.Default()
	}
	if opts.Load != nil {
		config.Load = func(namespace string, hints []string, base string) ([]lower.Text, error) {
			libraries, err := opts.Load(namespace, hints, base)
			texts := make([]lower.Text, len(libraries))
			for i, library := range libraries {
				texts[i] = lower.Text(library)
			}
			return texts, err
		}
	}
	return lower.Query(lower.Text{File: opts.File, BaseURI: opts.BaseURI, Text: text}, config)
}
