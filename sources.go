package xylem

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/store"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

// source is a catalog entry with its wrapper, or with the reason why it has none.
type source struct {
	name, kind string
	builtIn    bool
	wrapper    wrappers.Source
	unusable   error
	// given is the shape that the catalog gives the source's documents, or nil.
	given *givenShape
}

// makeSources lays Config.Sources over the catalog's entries, and those over the built-in ones.
func (m *Mediator) makeSources() error {
	entries, builtIn := slices.Clone(m.catalog.Sources), builtInSources()
	for _, name := range slices.Sorted(maps.Keys(m.config.Sources)) {
		entry, err := m.detectSource(name, m.config.Sources[name], slices.Concat(entries, builtIn))
		if err != nil {
			return err
		}
		entries = withEntry(entries, entry)
	}
	for _, name := range slices.Sorted(maps.Keys(m.config.Wrappers)) {
		entries = withEntry(entries, sources.NewEntry(name, wrapperType, m.workDir, nil))
	}
	own := len(entries)
	for _, entry := range builtIn {
		if indexOfEntry(entries, entry.Name) < 0 {
			entries = append(entries, entry)
		}
	}
	types := sourceTypes()
	for i, entry := range entries {
		m.secrets = append(m.secrets, entry.Secrets()...)
		s := &source{name: entry.Name, kind: entry.Type, builtIn: i >= own}
		var err error
		if s.given, entry, err = takeGivenShape(entry); err == nil {
			s.wrapper, err = m.construct(types, entry)
		}
		if s.unusable = err; err != nil && !errors.Is(err, sources.ErrUnset) {
			return err
		}
		m.sources = append(m.sources, s)
	}
	return nil
}

func indexOfEntry(entries []*sources.Entry, name string) int {
	return slices.IndexFunc(entries, func(entry *sources.Entry) bool { return entry.Name == name })
}

// withEntry adds an entry, in the place of any of the same name.
func withEntry(entries []*sources.Entry, entry *sources.Entry) []*sources.Entry {
	if at := indexOfEntry(entries, entry.Name); at >= 0 {
		return slices.Replace(entries, at, at+1, entry)
	}
	return append(entries, entry)
}

func (m *Mediator) construct(types map[string]constructor, entry *sources.Entry) (wrappers.Source, error) {
	if wrapper, ok := m.config.Wrappers[entry.Name]; ok {
		return wrapper.source(entry)
	}
	if build, ok := types[entry.Type]; ok {
		return build(entry)
	}
	known := slices.Sorted(maps.Keys(types))
	all := "the types are " + strings.Join(known, ", ")
	if entry.Type == "" {
		return nil, entry.Errorf("type", `the key "type" is missing`).WithHint(all)
	}
	return nil, entry.Errorf("type", "unknown type %q", entry.Type).WithHint(cmp.Or(suggest.Hint(entry.Type, known), all))
}

// detectSource makes the entry for NAME=PATH_OR_URL. Where it re-points a known entry, that keeps its other keys.
func (m *Mediator) detectSource(name, location string, known []*sources.Entry) (*sources.Entry, error) {
	if strings.Contains(name, "/") || location == "" {
		return nil, fmt.Errorf(`source %q: expected a name without "/", and a path or URL`, name)
	}
	scheme, rest, isURL := strings.Cut(location, "://")
	switch scheme = strings.ToLower(scheme); {
	case !isURL:
	case scheme == "file" || scheme == "sqlite":
		location = rest
	case databaseSchemes()[scheme] != "":
		return sources.NewEntry(name, databaseSchemes()[scheme], m.workDir, map[string]string{"dsn": location}), nil
	case scheme == "http" || scheme == "https":
		return repoint(name, location, known)
	default:
		return nil, fmt.Errorf("source %q: the scheme %s:// is not known (use a path, http, https, %s)",
			name, scheme, strings.Join(slices.Sorted(maps.Keys(databaseSchemes())), ", "))
	}
	if location != "-" {
		location = m.absolute(location)
	}
	kind := fileSourceType(location)
	if at := indexOfEntry(known, name); at >= 0 && known[at].Type == kind {
		return known[at].With("path", location), nil
	}
	return sources.NewEntry(name, kind, m.workDir, map[string]string{"path": location}), nil
}

func repoint(name, url string, known []*sources.Entry) (*sources.Entry, error) {
	found := matching(known, name, func(entry *sources.Entry) string { return entry.Name })
	if len(found) == 0 || slices.Contains([]string{"file", "sqlite", "store"}, found[0].Type) {
		return nil, &Error{
			Message: fmt.Sprintf("source %q: a URL can only re-point a web source of that name, such as PubMed", name),
			Hint:    "describe another service in the catalog, with type: http",
		}
	}
	if databaseSchemes()[found[0].Type] != "" {
		return found[0].With("dsn", url), nil
	}
	return found[0].With("url", url), nil
}

// fileSourceType goes by a file's first bytes, or by its name if it has none. It never reads from a pipe.
func fileSourceType(path string) string {
	// Closing a file drops all the locks that this process has on it, so only SQLite may look into a database in use.
	if exists(path + "-wal") {
		if store.Is(path) {
			return "store"
		}
		return "sqlite"
	}
	header := make([]byte, 100)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if file, err := os.Open(path); err == nil {
			defer file.Close()
			_, _ = io.ReadFull(file, header)
		}
	}
	isDatabaseName := slices.Contains([]string{".db", ".db3", ".sqlite", ".sqlite3"}, strings.ToLower(filepath.Ext(path)))
	switch isDatabase := bytes.HasPrefix(header, []byte("SQLite format 3\x00")); {
	case isDatabase && binary.BigEndian.Uint32(header[68:]) == store.ApplicationID:
		return "store"
	case isDatabase || isDatabaseName:
		return "sqlite"
	}
	return "file"
}

// matching returns the candidates with exactly that name or, if there are none, those that have it in another case.
func matching[T any](candidates []T, name string, nameOf func(T) string) []T {
	var exact, blind []T
	for _, candidate := range candidates {
		if own := nameOf(candidate); own == name {
			exact = append(exact, candidate)
		} else if strings.EqualFold(own, name) {
			blind = append(blind, candidate)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return blind
}
