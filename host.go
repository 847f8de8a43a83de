package xylem

import (
	"io"
	"os"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// host is the fn.Host of a run. The tagger replaces Doc and Collection, which go through run.Resolve.
type host struct {
	*run
	resources map[string][]byte
}

func (h host) Doc(name, base string) (*xdm.Node, error) { return nil, h.notFound(name, base) }

func (h host) Collection(name, base string) (xdm.Sequence, error) { return nil, h.notFound(name, base) }

// URICollection lists a source's documents, or the files of a folder or pattern, under names that doc accepts.
func (h host) URICollection(name, base string) ([]string, error) {
	var uris []string
	if owners := matching(h.m.sources, name, func(s *source) string { return s.name }); len(owners) > 0 {
		list := h.list(owners[0])
		for _, c := range candidatesOf(owners[0], list) {
			uris = append(uris, c.String())
		}
		return uris, list.err
	}
	path, found := h.locateFile(name, base)
	if !found {
		return nil, h.notFound(name, base)
	}
	paths, err := files.List(path)
	for _, path := range paths {
		uris = append(uris, fileURI(path))
	}
	return uris, err
}

func (h host) locateFile(name, base string) (path string, found bool) {
	if name == "" || !h.mayRead(name, base) {
		return "", false
	}
	return h.m.locate(name, base)
}

func (h host) Resource(name, base string) (content []byte, encoding string, err error) {
	path, found := h.locateFile(name, base)
	if !found || files.IsCollection(path) {
		return nil, "", xdm.Errorf("FOUT1170", "there is no file named %q that the query can read", name).
			WithHint(h.notFound(name, base).Hint)
	}
	if content, ok := h.resources[path]; ok {
		return content, "", nil
	}
	file, err := files.Open(h.ctx, path, h.m.limits)
	if err != nil {
		return nil, "", xdm.Errorf("FOUT1170", "%w", err)
	}
	defer file.Close()
	most := h.m.limits.MemoryBytes
	if content, err = io.ReadAll(io.LimitReader(file, most+1)); err != nil {
		return nil, "", err
	}
	if int64(len(content)) > most {
		return nil, "", &limits.Exceeded{Setting: "memory-bytes", What: name + " is too large to hold", Limit: most}
	}
	h.resources[path] = content
	return content, "", nil
}

// Environment leaves out the variables that may hold a source's key or password.
func (h host) Environment() map[string]string {
	variables := map[string]string{}
	if h.m.config.Confined {
		return variables
	}
	for _, assignment := range os.Environ() {
		name, value, _ := strings.Cut(assignment, "=")
		if !h.m.catalog.ReadsVariable(name) && h.m.redact(value) == value {
			variables[name] = value
		}
	}
	return variables
}

func (h host) Trace(message string) {
	if h.options.Trace != nil {
		h.options.Trace(message)
	}
}
