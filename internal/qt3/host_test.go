package qt3

import (
	"bytes"
	"context"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
	"github.com/xylem-mediator/xylem/xquery"
)

// host gives a case the resources of its environment, and the suite's files by their file: URIs. It has no network.
type host struct {
	*testCase
	root string
	// lacked says what kind of resource the case has asked for in vain, if any.
	lacked string
}

func fileURI(path string) string { return "file://" + filepath.ToSlash(path) }

func resolve(name, base string) (string, bool) {
	reference, err := url.Parse(name)
	if err != nil || strings.ContainsAny(name, `\<>`) {
		return "", false
	}
	if against, err := url.Parse(base); err == nil && base != "" && !reference.IsAbs() {
		return against.ResolveReference(reference).String(), true
	}
	return name, true
}

// uriOf is the URI that a file of the environment is known by.
func (h *host) uriOf(f file) string {
	if f.URI == "" {
		return fileURI(beside(h.Env.path, f.File))
	}
	uri, _ := resolve(f.URI, fileURI(h.Env.path))
	return uri
}

// locate finds the file behind a URI. Its path is "" if there is none.
func (h *host) locate(uri string) (path, encoding string) {
	e := h.Env
	declared := slices.Concat(e.Sources, e.Resources)
	for _, c := range e.Collections {
		declared = append(declared, c.Sources...)
	}
	if i := slices.IndexFunc(declared, func(f file) bool { return h.uriOf(f) == uri }); i >= 0 {
		path, encoding = beside(e.path, declared[i].File), declared[i].Encoding
	} else if strings.HasPrefix(uri, fileURI(h.root)) {
		path = strings.TrimPrefix(uri, "file://")
	}
	if _, err := os.Stat(path); err != nil && path != "" {
		h.lacked = needsFile
	} else if err != nil && strings.HasPrefix(uri, "http") {
		h.lacked = needsNetwork
	}
	return path, encoding
}

// documents holds a func() (*xdm.Node, error) for each path and URI, since many cases share a document.
var documents sync.Map

func document(path, uri string) (*xdm.Node, error) {
	read, _ := documents.LoadOrStore([2]string{path, uri}, sync.OnceValues(func() (*xdm.Node, error) {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, xdm.Errorf("FODC0002", "there is no document %s", uri)
		}
		return xmlread.Parse(context.Background(), bytes.NewReader(content), xmlread.Options{Name: path, URI: uri})
	}))
	return read.(func() (*xdm.Node, error))()
}

func (h *host) source(f file) (*xdm.Node, error) {
	return document(beside(h.Env.path, f.File), h.uriOf(f))
}

func (h *host) Doc(name, base string) (*xdm.Node, error) {
	uri, ok := resolve(name, base)
	if !ok {
		return nil, xdm.Errorf("FODC0005", "%q is not a URI", name)
	}
	path, _ := h.locate(uri)
	return document(path, uri)
}

func (h *host) collection(name, base string) (*collection, error) {
	uri, ok := resolve(name, base)
	if !ok {
		return nil, xdm.Errorf("FODC0004", "%q is not a URI", name)
	}
	for _, c := range h.Env.Collections {
		if declared, _ := resolve(c.URI, base); c.URI == name || c.URI != "" && name != "" && declared == uri {
			return &c, nil
		}
	}
	return nil, xdm.Errorf("FODC0002", "there is no collection %q", name)
}

func (h *host) Collection(name, base string) (items xdm.Sequence, err error) {
	c, err := h.collection(name, base)
	if err != nil {
		return nil, err
	}
	for _, f := range c.Sources {
		node, err := h.source(f)
		if err != nil {
			return nil, err
		}
		items = append(items, node)
	}
	for _, query := range c.Queries {
		more, err := h.evaluate(query.Text, nil)
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
	return items, nil
}

func (h *host) URICollection(name, base string) (uris []string, err error) {
	c, err := h.collection(name, base)
	if err != nil {
		return nil, err
	}
	for _, f := range c.Sources {
		uris = append(uris, h.uriOf(f))
	}
	return uris, nil
}

func (h *host) Resource(name, base string) ([]byte, string, error) {
	uri, _ := resolve(name, base)
	path, encoding := h.locate(uri)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, "", xdm.Errorf("FOUT1170", "there is no resource %q", name)
	}
	return content, encoding, nil
}

// Environment is the one that the suite's guide asks for.
func (*host) Environment() map[string]string {
	return map[string]string{"QTTEST": "42", "QTTEST2": "other", "QTTESTEMPTY": ""}
}

func (*host) Trace(string) {}

func (h *host) loadModules(namespace string, hints []string, _ string) (found []xquery.Library, _ error) {
	for _, m := range h.Modules {
		if m.URI != namespace || m.Location != "" && len(hints) > 0 && !slices.Contains(hints, m.Location) {
			continue
		}
		path := beside(h.path, m.File)
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		found = append(found, xquery.Library{File: path, BaseURI: fileURI(path), Text: string(text)})
	}
	return found, nil
}
