package xylem

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/suggest"
)

func (m *Mediator) absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(m.workDir, path)
}

// shortPath is how messages name a file: from the working folder, if it lies below that.
func (m *Mediator) shortPath(path string) string {
	if short, err := filepath.Rel(m.workDir, path); err == nil && filepath.IsLocal(short) {
		return short
	}
	return path
}

func fileURI(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

// pathOfURI returns the path in a file: URI.
func pathOfURI(uri string) (string, bool) {
	path, ok := strings.CutPrefix(uri, "file:")
	if !ok {
		return "", false
	}
	path = strings.TrimPrefix(strings.TrimPrefix(path, "//localhost"), "//")
	if plain, err := url.PathUnescape(path); err == nil {
		path = plain
	}
	return filepath.FromSlash(path), true
}

// locate finds the file, folder or pattern that a query names. A relative name is tried beside the query or view,
// then beside the catalog, then in the working folder. If there is no such file, it returns the first of those.
func (m *Mediator) locate(name, base string) (path string, found bool) {
	spellings := []string{name}
	if path, ok := pathOfURI(name); ok {
		spellings[0] = path
	} else if plain, err := url.PathUnescape(name); err == nil && plain != name {
		spellings = append(spellings, plain)
	}
	folders := []string{m.catalog.Dir, m.workDir}
	if basePath, ok := pathOfURI(base); ok {
		folders = append([]string{filepath.Dir(basePath)}, folders...)
	}
	for _, folder := range folders {
		for _, candidate := range spellings {
			if !filepath.IsAbs(candidate) {
				candidate = filepath.Join(folder, candidate)
			}
			if exists(candidate) {
				return filepath.Clean(candidate), true
			}
			if path == "" {
				path = candidate
			}
		}
	}
	return path, false
}

func exists(path string) bool {
	if _, err := os.Stat(path); err == nil || os.IsPermission(err) {
		return true
	}
	_, err := files.List(path)
	return err == nil && files.IsCollection(path)
}

// readText reads a catalog, query, view or module.
func (m *Mediator) readText(path string, warn func(string)) (string, error) {
	file, err := files.Open(context.Background(), path, m.limits)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return m.decodeText(file, m.shortPath(path), warn)
}

func (m *Mediator) decodeText(r io.Reader, name string, warn func(string)) (string, error) {
	decoded, err := files.GuessText(r, name, "", warn)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(decoded, m.limits.QueryBytes+1))
	if int64(len(text)) > m.limits.QueryBytes {
		err = &limits.Exceeded{Setting: "query-bytes", What: name + " is too long", Limit: m.limits.QueryBytes}
	}
	return string(text), err
}

// nearestFile suggests a file that lies where path should, spelled as the user wrote name.
func nearestFile(name, path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path))
	var neighbours []string
	for _, entry := range entries {
		neighbours = append(neighbours, entry.Name())
	}
	if nearest := suggest.Nearest(filepath.Base(path), neighbours); nearest != "" {
		return fmt.Sprintf("did you mean %q?", strings.TrimSuffix(name, filepath.Base(path))+nearest)
	}
	return ""
}
