package xylem

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/derive"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/load"
	"github.com/xylem-mediator/xylem/internal/shape/probe"
	"github.com/xylem-mediator/xylem/internal/shape/tree"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree"
)

// shaper finds the shapes of what one run can reach.
type shaper struct {
	*run
	how ShapeOptions
	// isAsked says that the shape itself is wanted, and not only the warnings.
	isAsked bool
	shapes  map[*viewtree.Target]derive.Target
	// err is the first fault met while following a query.
	err error
}

// checkedRows is how many rows of a table in a file tell check which columns are numeric.
const checkedRows = 200

// check reports a query's hopeless paths, and the numeric columns that it orders as text. It asks no source for data.
func (r *run) check(module *ast.Module) error {
	if r.options.Warn == nil && !r.options.Strict {
		return nil
	}
	_, err := (&shaper{run: r, how: ShapeOptions{Declared: true}}).analyze(module)
	return err
}

func (s *shaper) analyze(module *ast.Module) (*derive.Result, error) {
	var context derive.Target
	if name := s.options.Context; name != "" && (name != files.Stdin || s.isAsked) {
		context = s.resolve(contextName, "", false)
	}
	result := derive.Analyze(module, s.resolve, context)
	if s.err != nil {
		return nil, s.err
	}
	return result, s.report(result.Warnings)
}

// report passes warnings on. Under Options.Strict it returns the last as an error.
func (r *run) report(warnings []*xdm.Error) error {
	for i, warning := range warnings {
		if r.options.Strict && i == len(warnings)-1 {
			return warning
		}
		r.warn(warning)
	}
	return nil
}

// resolve is a derive.Resolver. A name that a query may never come to use is left for the run to complain of.
func (s *shaper) resolve(name, base string, collection bool) (found derive.Target) {
	target, err := s.Resolve(name, base, collection)
	if err != nil && !s.isAsked {
		return found
	}
	if err == nil {
		found, err = s.shapeOf(target)
	}
	s.err = cmp.Or(s.err, err)
	return found
}

func (s *shaper) sourceOf(target *viewtree.Target) *source {
	for _, u := range s.uses {
		if u.session == target.Session {
			return u.source
		}
	}
	return &source{}
}

// shapeOf goes by the columns of a table; else by what the catalog gives, what the source knows, or what it holds.
func (s *shaper) shapeOf(target *viewtree.Target) (found derive.Target, err error) {
	if target.View != nil {
		return derive.Target{View: target.View}, nil
	}
	if found, known := s.shapes[target]; known {
		return found, nil
	}
	owner := s.sourceOf(target)
	switch found = derive.Base(target.Document); {
	case found.Table && owner.kind == "file" && !s.isAsked:
		// A fault in these rows is left for the run, which may not come to them.
		_ = probe.Types(s.ctx, target.Session, target.Document, found.Shape, checkedRows)
	case found.Table && owner.kind == "file" && !s.how.Declared:
		err = probe.Types(s.ctx, target.Session, target.Document, found.Shape, math.MaxInt)
	case found.Table && !s.how.Declared:
		err = probe.Cells(s.ctx, owner.kind, target.Session, target.Document, found.Shape, s.warnOfShape)
	case found.Table:
	case owner.given != nil:
		found.Shape, err = owner.given.load(s.ctx, s.loader())
	case (found.Shape == nil && owner.kind == "file" || owner.kind == "store") && !s.how.Declared:
		// A store knows its paths, but not their order or types.
		inferrer := infer.New(s.loader().Infer)
		err = probe.Send(s.ctx, target.Session, target.Document, inferrer)
		found.Shape, err = sampled(inferrer, err)
	}
	if s.shapes == nil {
		s.shapes = map[*viewtree.Target]derive.Target{}
	}
	s.shapes[target] = found
	return found, xdm.Blame(owner.name, err)
}

func sampled(inferrer *infer.Inferrer, err error) (*shape.Shape, error) {
	if err = cmp.Or(err, inferrer.Err()); err != nil {
		return nil, err
	}
	if s := inferrer.Shape(); len(s.Roots) > 0 {
		return s, nil
	}
	return nil, nil
}

// warnOfShape passes on a warning about a schema, which matters only to one who asks for it.
func (s *shaper) warnOfShape(warning *xdm.Error) {
	if s.isAsked {
		s.warn(warning)
	}
}

func (s *shaper) loader() load.Loader {
	return load.Loader{
		Reading: shape.Reading{Limits: s.m.limits, Warn: s.warnOfShape},
		Infer:   infer.Options{Threshold: s.how.Threshold, Maxima: s.how.Maxima},
		Stdin:   s.options.Stdin,
	}
}

// derived returns the shape of a query or a view, which subject names.
func (s *shaper) derived(module *ast.Module, subject string) (*Shape, error) {
	result, err := s.analyze(module)
	if err != nil {
		return nil, err
	}
	found, complete := result.Shape()
	const hint = "wrap the result in an element, as in <result>{ ... }</result>"
	switch {
	case len(found.Roots) == 0 && complete:
		return nil, xdm.Errorf("", "%s gives no element, so it has no schema", subject).WithHint(hint)
	case len(found.Roots) == 0:
		return nil, xdm.Errorf("", "the names of the elements that %s gives are not known before it runs", subject).WithHint(hint)
	case !complete:
		s.warn(xdm.Errorf("", "%s may also give elements whose names are not known before it runs", subject).WithHint(hint))
	}
	return &Shape{shape: found}, nil
}

// named returns the shape of one name, or of files.
func (s *shaper) named(names []string) (*Shape, error) {
	if len(names) == 0 {
		return nil, errors.New("no name or file is given to take a shape from")
	}
	if slices.Contains(names, files.Stdin) && s.options.Stdin != nil {
		// Wrapped, its start can be looked at and still be read.
		stdin, err := files.Wrap(s.ctx, s.options.Stdin, files.DisplayName(files.Stdin), s.m.limits)
		if err != nil {
			return nil, err
		}
		defer stdin.Close()
		s.options.Stdin = stdin
	}
	if paths, kind := s.markupFiles(names); kind != load.Other {
		found, err := s.loader().Files(s.ctx, paths...)
		if kind == load.Sample && len(names) == 1 && names[0] != files.Stdin && !files.IsCollection(paths[0]) {
			return &Shape{shape: found, document: names[0]}, err
		}
		return &Shape{shape: found}, err
	}
	targets := make([]*viewtree.Target, len(names))
	for i, name := range names {
		var err error
		if name == files.Stdin && s.options.Stdin != nil {
			targets[i], err = s.fileTarget(name, "")
		} else {
			targets[i], err = s.Resolve(name, "", true)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(names) > 1 {
		return s.samples(names, targets)
	}
	found, err := s.document(names[0], targets[0])
	if err == nil && names[0] != files.Stdin {
		found.document = names[0]
	}
	return found, err
}

// markupFiles returns the paths of the names and their kind, if they are all XML, DTD or XSD files that may be read.
// As in doc(), a source or view of the name goes first.
func (s *shaper) markupFiles(names []string) (paths []string, kind load.Kind) {
	for _, name := range names {
		path := name
		if name != files.Stdin {
			path = s.m.shortPath(s.m.absolute(name))
			if s.m.config.Confined || !exists(path) || s.namesAnother(name) {
				return nil, load.Other
			}
		}
		if kind = s.loader().Kind(s.ctx, path); kind == load.Other {
			return nil, kind
		}
		paths = append(paths, path)
	}
	return paths, kind
}

// namesAnother reports whether the name of a file is also that of a view or of a source's document.
func (s *shaper) namesAnother(name string) bool {
	target, err := s.Resolve(name, "", true)
	return err == nil && (target.View != nil || slices.Contains(s.m.sources, s.sourceOf(target)))
}

func (s *shaper) document(name string, target *viewtree.Target) (*Shape, error) {
	if target.View != nil {
		return s.derived(target.View, "the view "+target.Key)
	}
	found, err := s.shapeOf(target)
	if err != nil {
		return nil, err
	}
	marks := tree.Marks{Searchable: target.Document.Searchable, Required: target.Document.Required}
	if found.Shape == nil {
		found.Shape = shape.Outline("", slices.Concat(marks.Required, marks.Searchable)...)
	}
	if len(found.Shape.Roots) == 0 {
		return nil, xdm.Errorf("", "the shape of %q is not known", name).
			WithHint(`give the source the key "shape" in the catalog: a DTD, an XSD or samples`)
	}
	return &Shape{shape: found.Shape, marks: marks}, nil
}

// samples infers one shape from documents in any format.
func (s *shaper) samples(names []string, targets []*viewtree.Target) (*Shape, error) {
	inferrer := infer.New(s.loader().Infer)
	for i, target := range targets {
		if kind := s.sourceOf(target).kind; kind != "file" && kind != "store" {
			return nil, xdm.Errorf("", "%q is no sample document, so it cannot be merged with others", names[i]).
				WithHint("ask for its shape alone")
		}
		if err := probe.Send(s.ctx, target.Session, target.Document, inferrer); err != nil {
			return nil, err
		}
	}
	found, err := sampled(inferrer, nil)
	if found == nil {
		return nil, cmp.Or(err, errors.New("the samples have no element"))
	}
	return &Shape{shape: found}, nil
}
