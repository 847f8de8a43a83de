package xylem

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/viewtree"
	"github.com/xylem-mediator/xylem/wrappers"
	"github.com/xylem-mediator/xylem/wrappers/file"
)

// contextName stands for Options.Context. No query can write it, since XML has no such character.
const contextName = "\x00context"

// use is one run's use of a source.
type use struct {
	source  *source
	run     *wrappers.Run
	session wrappers.Session
}

// begin starts the session of a source the first time that a run needs it.
func (r *run) begin(s *source) (wrappers.Session, error) {
	for _, u := range r.uses {
		if u.source == s {
			return u.session, nil
		}
	}
	u := &use{source: s, run: &wrappers.Run{
		Source: s.name, Limits: r.m.limits, Offline: r.m.config.Offline, Progress: r.progress,
		Warn: func(message string) { r.warn(&Error{Message: message}) },
	}}
	var err error
	if u.session, err = s.wrapper.Begin(r.ctx, u.run); err != nil {
		return nil, err
	}
	r.uses = append(r.uses, u)
	return u.session, nil
}

func (r *run) sourceTarget(c candidate) (*viewtree.Target, error) {
	target, err := r.documentTarget(c.String(), c)
	return target, xdm.Blame(c.source.name, err)
}

func (r *run) documentTarget(key string, c candidate) (*viewtree.Target, error) {
	if target := r.targets[key]; target != nil {
		return target, nil
	}
	session, err := r.begin(c.source)
	if err != nil {
		return nil, err
	}
	document, err := session.Document(r.ctx, c.document)
	if err != nil {
		return nil, err
	}
	r.targets[key] = &viewtree.Target{Key: key, Source: c.source.name, Session: session, Document: document}
	return r.targets[key], nil
}

func (r *run) viewFiles() (views []viewFile, err error) {
	if r.views == nil {
		r.views, err = r.m.views.files()
	}
	return r.views, err
}

func (r *run) viewTarget(file viewFile) (*viewtree.Target, error) {
	if target := r.targets[file.name]; target != nil {
		return target, nil
	}
	v, err := r.m.views.load(file)
	if err != nil {
		return nil, err
	}
	r.adopt(v)
	r.targets[file.name] = &viewtree.Target{Key: file.name, View: v.module}
	return r.targets[file.name], nil
}

// mayRead reports whether the run may take a name for a file.
func (r *run) mayRead(name, base string) bool {
	return !r.m.config.Confined || r.granted[reference{name, base}]
}

// resolveFile returns nil if there is no such file. FILE/NAME is one of a file's documents, such as a sheet.
func (r *run) resolveFile(name, base string, collection bool) (*viewtree.Target, error) {
	if !r.mayRead(name, base) {
		return nil, nil
	}
	path, found := r.m.locate(name, base)
	if found && !collection && files.IsCollection(path) {
		return nil, xdm.Errorf("FODC0002", "%q stands for several files, not one document", name).
			WithHint("read them with collection()")
	}
	if found {
		return r.fileTarget(path, "")
	}
	if slash := strings.LastIndexByte(name, '/'); slash > 0 {
		if path, found := r.m.locate(name[:slash], base); found && !files.IsCollection(path) {
			return r.fileTarget(path, name[slash+1:])
		}
	}
	return nil, nil
}

// resolveContext prefers a file, since that is what Options.Context usually names.
func (r *run) resolveContext() (*viewtree.Target, error) {
	switch name := r.options.Context; {
	case name == files.Stdin && r.options.Stdin == nil:
		return nil, xdm.Errorf("", "the context document is standard input, but Options.Stdin is not set")
	case name == files.Stdin:
		return r.fileTarget(name, "")
	case !r.m.config.Confined && exists(r.m.absolute(name)):
		return r.fileTarget(r.m.absolute(name), "")
	default:
		return r.Resolve(name, "", false)
	}
}

func (r *run) fileTarget(path, document string) (*viewtree.Target, error) {
	s := r.fileSource(path)
	documents, err := s.wrapper.Documents(r.ctx)
	if err != nil {
		return nil, err
	}
	if document == "" && len(documents) == 1 {
		document = documents[0]
	}
	found := matching(documents, document, func(name string) string { return name })
	switch {
	case document == "":
		return nil, xdm.Errorf("FODC0002", "%s holds several documents", s.name).WithHint(documentsHint(s, documents))
	case len(found) == 0:
		return nil, missingDocument(s, document, documents)
	case len(documents) > 1:
		path = filepath.Join(path, found[0])
	}
	return r.documentTarget(fileURI(path), candidate{s, found[0]})
}

// fileSource makes a file that no catalog names a source, for the length of the run.
func (r *run) fileSource(path string) *source {
	if s := r.files[path]; s != nil {
		return s
	}
	options := file.Options{Path: path, OneRun: true}
	if path == files.Stdin {
		options.Reader = r.options.Stdin
	} else if current, err := os.Getwd(); err == nil && current == r.m.workDir && r.m.shortPath(path) != files.Stdin {
		options.Path = r.m.shortPath(path)
	}
	r.files[path] = &source{name: files.DisplayName(options.Path), kind: "file", wrapper: file.New(options)}
	return r.files[path]
}
