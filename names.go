package xylem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/store"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree"
)

// listingTime is how long a name without a source waits for each source's list of documents.
const listingTime = 5 * time.Second

// candidate is a document of a source.
type candidate struct {
	source   *source
	document string
}

func (c candidate) String() string { return c.source.name + "/" + c.document }

// listed is a source's documents, or why they are not known.
type listed struct {
	documents []string
	err       error
}

// Resolve implements viewtree.Names. In turn it tries the name as a watch's version, as a view,
// as SOURCE/DOCUMENT, as any source's
// document, and as a file. An exact match goes before one that ignores case.
func (r *run) Resolve(name, base string, collection bool) (*viewtree.Target, error) {
	if name == contextName {
		return r.resolveContext()
	}
	if name == "" {
		return nil, xdm.Errorf("FODC0002", "the name of the document or collection is empty")
	}
	if target, err := r.resolveVersion(name, base); target != nil || err != nil {
		return target, err
	}
	views, err := r.viewFiles()
	if err != nil {
		return nil, err
	}
	views = matching(views, name, func(v viewFile) string { return v.name })
	switch {
	case len(views) == 1 && views[0].name == name:
		return r.viewTarget(views[0])
	case strings.Contains(name, "/"):
		return r.resolveQualified(name, base, collection)
	}
	return r.resolveBare(name, base, views, collection)
}

// resolveQualified touches only the source that the name starts with.
func (r *run) resolveQualified(name, base string, collection bool) (*viewtree.Target, error) {
	prefix, document, _ := strings.Cut(name, "/")
	owners := matching(r.m.sources, prefix, func(s *source) string { return s.name })
	var all []candidate
	for _, owner := range owners {
		list := r.list(owner)
		if list.err != nil {
			return nil, list.err
		}
		all = append(all, candidatesOf(owner, list)...)
	}
	if found := matching(all, document, func(c candidate) string { return c.document }); len(found) > 0 {
		return r.only(name, nil, found)
	}
	if target, err := r.resolveFile(name, base, collection); target != nil || err != nil {
		return target, err
	}
	if len(owners) > 0 {
		return nil, missingDocument(owners[0], document, r.list(owners[0]).documents)
	}
	for _, s := range r.m.sources {
		if suggest.Nearest(prefix, []string{s.name}) != "" && !s.builtIn {
			return nil, r.notFound(name, base).WithHint(fmt.Sprintf("did you mean %q?", s.name+"/"+document))
		}
	}
	return nil, r.notFound(name, base)
}

// resolveBare needs every source's list. The user's own documents go before the built-in ones.
func (r *run) resolveBare(name, base string, blindViews []viewFile, collection bool) (*viewtree.Target, error) {
	owners := matching(r.m.sources, name, func(s *source) string { return s.name })
	if collection && len(owners) > 0 && owners[0].kind == "store" && owners[0].unusable == nil {
		return r.sourceTarget(candidate{owners[0], store.Collection})
	}
	all, unlisted := r.listAll()
	found := matching(all, name, func(c candidate) string { return c.document })
	if own := slices.DeleteFunc(slices.Clone(found), func(c candidate) bool { return c.source.builtIn }); len(own) > 0 {
		found = own
	}
	switch {
	case len(found) > 0 && found[0].document == name:
		blindViews = nil
	case len(blindViews) > 0 && len(found) > 0 && found[0].source.builtIn:
		found = nil
	}
	if len(found)+len(blindViews) > 0 {
		if len(found) == 0 || found[0].document != name || found[0].source.builtIn {
			r.warnOfUnlisted(name, unlisted)
		}
		return r.only(name, blindViews, found)
	}
	if len(owners) > 0 && owners[0].kind == "file" && len(r.list(owners[0]).documents) == 1 {
		return r.sourceTarget(candidatesOf(owners[0], r.list(owners[0]))[0])
	}
	if len(owners) > 0 && r.list(owners[0]).err != nil {
		return nil, r.list(owners[0]).err
	}
	if target, err := r.resolveFile(name, base, collection); target != nil || err != nil {
		return target, err
	}
	if len(owners) > 0 {
		return nil, xdm.Errorf("FODC0002", "%q is a source, not one of its documents", name).
			WithHint(documentsHint(owners[0], r.list(owners[0]).documents))
	}
	return nil, r.unknownName(name, base, all, unlisted)
}

func candidatesOf(s *source, list listed) []candidate {
	candidates := make([]candidate, len(list.documents))
	for i, document := range list.documents {
		candidates[i] = candidate{s, document}
	}
	return candidates
}

// only returns the one match. Ambiguity has no error code, so that doc-available does not take it for absence.
func (r *run) only(name string, views []viewFile, documents []candidate) (*viewtree.Target, error) {
	switch {
	case len(views) == 1 && len(documents) == 0:
		return r.viewTarget(views[0])
	case len(views) == 0 && len(documents) == 1:
		return r.sourceTarget(documents[0])
	}
	var names []string
	for _, v := range views {
		names = append(names, fmt.Sprintf("%q", v.name))
	}
	for _, c := range documents {
		names = append(names, fmt.Sprintf("%q", c))
	}
	return nil, xdm.Errorf("", "the name %q is ambiguous", name).WithHint("write " + strings.Join(names, " or "))
}

// list asks a source for its documents, once in a run.
func (r *run) list(s *source) listed {
	list, ok := r.lists[s]
	if !ok {
		list = s.list(r.ctx)
		r.lists[s] = list
	}
	return list
}

func (s *source) list(ctx context.Context) (list listed) {
	defer func() {
		if fault := recover(); fault != nil {
			list = listed{err: internalFault(fault)}
		}
	}()
	if s.unusable != nil {
		return listed{err: s.unusable}
	}
	documents, err := s.wrapper.Documents(ctx)
	return listed{documents: documents, err: xdm.Blame(s.name, err)}
}

// listEach asks the sources at once, and gives each listingTime.
func listEach(ctx context.Context, all []*source) []listed {
	late := fmt.Errorf("no list of documents within %s; to wait longer, write SOURCE/DOCUMENT", listingTime)
	ctx, cancel := context.WithTimeoutCause(ctx, listingTime, late)
	defer cancel()
	lists := make([]listed, len(all))
	var wait sync.WaitGroup
	for i, s := range all {
		wait.Go(func() {
			if lists[i] = s.list(ctx); lists[i].err != nil && errors.Is(context.Cause(ctx), late) {
				lists[i].err = xdm.Blame(s.name, late)
			}
		})
	}
	wait.Wait()
	return lists
}

// listAll returns the documents of all sources, and the faults of those that could not be asked.
func (r *run) listAll() (all []candidate, unlisted []error) {
	pending := slices.DeleteFunc(slices.Clone(r.m.sources), func(s *source) bool {
		_, asked := r.lists[s]
		return asked
	})
	if len(pending) > 0 {
		for i, list := range listEach(r.ctx, pending) {
			r.lists[pending[i]] = list
		}
	}
	for _, s := range r.m.sources {
		list := r.lists[s]
		if list.err != nil {
			unlisted = append(unlisted, list.err)
		}
		all = append(all, candidatesOf(s, list)...)
	}
	return all, unlisted
}

// warnOfUnlisted is for a match that a document of a source that is down might have outranked.
func (r *run) warnOfUnlisted(name string, unlisted []error) {
	for _, err := range unlisted {
		r.warn(&Error{Message: fmt.Sprintf("%q was not looked for in %s", name, AsError(err).Message)})
	}
}

func (r *run) unknownName(name, base string, all []candidate, unlisted []error) error {
	err := r.notFound(name, base)
	var names []string
	for _, v := range r.views {
		names = append(names, v.name)
	}
	for _, c := range all {
		names = append(names, c.document)
	}
	err.Hint = cmp.Or(suggest.Hint(name, names), err.Hint)
	for _, down := range unlisted {
		fault := AsError(down)
		err.Message += "; it may be in a source that cannot be read: " + (&Error{Message: fault.Message, File: fault.File, Line: fault.Line}).Error()
		err.Hint, err.Cause = cmp.Or(fault.Hint, err.Hint), down
	}
	err.Hint = cmp.Or(err.Hint, "xylem list shows the sources and views")
	return err
}

func (r *run) notFound(name, base string) *xdm.Error {
	if r.m.config.Confined {
		return xdm.Errorf("FODC0002", "there is no source or view named %q", name).
			WithHint("a query here reaches only the catalog's sources and views")
	}
	if scheme, _, isURL := strings.Cut(name, "://"); isURL && scheme != "file" {
		return xdm.Errorf("FODC0002", "a query cannot fetch a URL by itself").
			WithHint("describe the service in the catalog, with type: http")
	}
	path, _ := r.m.locate(name, base)
	return xdm.Errorf("FODC0002", "there is no source, view or file named %q", name).WithHint(nearestFile(name, path))
}

func missingDocument(s *source, name string, documents []string) error {
	hint := documentsHint(s, documents)
	if nearest := suggest.Nearest(name, documents); nearest != "" {
		hint = fmt.Sprintf("did you mean %q?", s.name+"/"+nearest)
	}
	return xdm.Errorf("FODC0002", "the source %q has no document %q", s.name, name).WithHint(hint)
}

func documentsHint(s *source, documents []string) string {
	const shown = 8
	if len(documents) == 0 {
		return "it has none"
	}
	var names []string
	for _, document := range documents[:min(len(documents), shown)] {
		names = append(names, s.name+"/"+document)
	}
	if len(documents) > shown {
		names = append(names, fmt.Sprintf("and %d more", len(documents)-shown))
	}
	return "it has " + strings.Join(names, ", ")
}
