package xylem

import (
	"context"
)

// Listing is what a catalog offers.
type Listing struct {
	Sources []SourceInfo `json:"sources"`
	Views   []ViewInfo   `json:"views"`
}

// SourceInfo describes a source.
type SourceInfo struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	BuiltIn bool   `json:"builtIn"`
	// Documents can each be read as doc("NAME/DOCUMENT").
	Documents []string `json:"documents"`
	// Err says why the source could not be read.
	Err *Error `json:"error,omitempty"`
}

// ViewInfo describes a user view.
type ViewInfo struct {
	Name      string     `json:"name"`
	Variables []Variable `json:"variables"`
	// Err says why the view could not be parsed.
	Err *Error `json:"error,omitempty"`
}

// List asks each source for its documents, and parses each view. A fault in one leaves the others listed.
func (m *Mediator) List(ctx context.Context) (_ *Listing, err error) {
	defer m.guard(&err)
	listing := &Listing{Sources: []SourceInfo{}}
	for i, list := range listEach(ctx, m.sources) {
		s := m.sources[i]
		listing.Sources = append(listing.Sources, SourceInfo{
			Name: s.name, Type: s.kind, BuiltIn: s.builtIn, Documents: append([]string{}, list.documents...), Err: m.public(list.err),
		})
	}
	if ctx.Err() != nil {
		return nil, stopped(ctx)
	}
	if listing.Views, err = m.ListViews(); err != nil {
		return nil, err
	}
	return listing, nil
}

// ListViews is the part of List that touches no source.
func (m *Mediator) ListViews() (_ []ViewInfo, err error) {
	defer m.guard(&err)
	files, err := m.views.files()
	if err != nil {
		return nil, err
	}
	views := []ViewInfo{}
	for _, file := range files {
		info := ViewInfo{Name: file.name, Variables: []Variable{}}
		if v, err := m.views.load(file); err == nil {
			info.Variables = externalVariables(v.module)
		} else {
			info.Err = m.public(err)
		}
		views = append(views, info)
	}
	return views, nil
}
