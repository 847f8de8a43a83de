// Package xylem answers XQuery over databases, web services, programs and files as if all were XML documents.
//
// [Open] a catalog of sources and views, [Mediator.Prepare] a query, and run it any number of times: [Query.Write]
// streams the result in a format, [Query.Items] is a cursor over its top-level items, and [Query.Explain] shows the
// plan. Every error is an [*Error].
package xylem

import (
	"errors"
	"maps"
	"os"
	"slices"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/sources"
)

// Config says what a Mediator's queries can reach. The zero value gives files and the built-in web services.
type Config struct {
	// Catalog is the path of a catalog file, or "" for none.
	Catalog string
	// Sources adds or replaces sources, by name. A value is the path of a SQLite file, a store or any other file, a
	// database URL, or the URL of a mirror for the web source of that name.
	Sources map[string]string
	// Wrappers adds sources that the program itself provides, by name. They replace any others of those names.
	Wrappers map[string]Wrapper
	// Views adds or replaces views: the path of each one's file, by name.
	Views map[string]string
	// Limits changes the bounds on each run, as in "query-depth": "2000" or "memory-bytes": "512MB".
	Limits map[string]string
	// Offline forbids requests to web services, which then answer from their caches or fail.
	Offline bool
	// Confined is for queries that are not trusted. They reach the sources and views and nothing else: no other file,
	// module or environment variable. A view still reads the modules and files that it names in so many words.
	Confined bool
}

// Mediator is an open catalog. It is safe for concurrent use.
type Mediator struct {
	config  Config
	limits  limits.Limits
	catalog *sources.Catalog
	// workDir is the working folder at the time of Open.
	workDir string
	sources []*source
	views   *viewSet
	secrets []string
	// warnings are about the catalog file. Each run repeats them.
	warnings []string
}

// Open reads the catalog and checks it. It reaches no source: one that is down fails only the queries that use it.
func Open(config Config) (_ *Mediator, err error) {
	m := &Mediator{config: config, limits: limits.ForProcess()}
	defer m.guard(&err)
	for _, name := range slices.Sorted(maps.Keys(config.Limits)) {
		if err := m.limits.Set(name, config.Limits[name]); err != nil {
			return nil, err
		}
	}
	if m.workDir, err = os.Getwd(); err != nil {
		return nil, err
	}
	if m.catalog, err = m.readCatalog(); err != nil {
		return nil, err
	}
	if m.views, err = newViewSet(m); err != nil {
		return nil, err
	}
	if err := m.checkWatches(); err != nil {
		return nil, err
	}
	if err := m.makeSources(); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *Mediator) readCatalog() (*sources.Catalog, error) {
	if m.config.Catalog == "" {
		return &sources.Catalog{Dir: m.workDir}, nil
	}
	text, err := m.readText(m.config.Catalog, func(warning string) { m.warnings = append(m.warnings, warning) })
	if err != nil {
		return nil, err
	}
	return sources.Parse(m.config.Catalog, text)
}

// Close ends the connections to all sources. Call it after the last run has ended.
func (m *Mediator) Close() (err error) {
	defer m.guard(&err)
	for _, s := range m.sources {
		if s.wrapper != nil {
			err = errors.Join(err, s.wrapper.Close())
		}
	}
	return err
}

// redact strikes the catalog's keys and passwords from a text. Wrappers keep them out; this is the second guard.
func (m *Mediator) redact(text string) string {
	return sources.Strike(text, m.secrets)
}
