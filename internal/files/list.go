package files

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// IsCollection reports whether path is a folder, or a pattern that is not itself the name of a file.
func IsCollection(path string) bool {
	if info, err := os.Stat(path); err == nil {
		return info.IsDir()
	}
	return hasWildcard(path)
}

func hasWildcard(path string) bool { return strings.ContainsAny(path, "*?[") }

// List returns, sorted, the files that a path stands for: itself, those directly in a folder, or those that match a
// pattern, in which ** stands for any folders. As in a shell, a wildcard passes over names that start with a dot.
// A pattern that matches nothing is an error.
func List(path string) ([]string, error) {
	if path == Stdin || !IsCollection(path) {
		return []string{path}, nil
	}
	base, pattern := path, []string{"*"}
	if _, err := os.Stat(path); err != nil {
		for pattern = nil; err != nil && hasWildcard(base); _, err = os.Stat(base) {
			base, pattern = filepath.Dir(base), slices.Insert(pattern, 0, filepath.Base(base))
		}
	}
	found, err := match(base, pattern)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		failure := xdm.Errorf("FODC0002", "no file matches").WithHint("check the folder and the pattern")
		failure.Place.File = path
		return nil, failure
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

// match differs from filepath.Glob in that a folder that cannot be read is an error, not a smaller answer.
func match(folder string, pattern []string) (found []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, openError(folder, err)
	}
	if pattern[0] == "**" {
		if len(pattern) == 1 {
			pattern = []string{"**", "*"}
		}
		if found, err = match(folder, pattern[1:]); err != nil {
			return nil, err
		}
	}
	for _, entry := range entries {
		more, err := matchEntry(filepath.Join(folder, entry.Name()), entry, pattern)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	return found, nil
}

func matchEntry(path string, entry fs.DirEntry, pattern []string) ([]string, error) {
	matches, err := filepath.Match(pattern[0], entry.Name())
	if err != nil {
		return nil, fileError(pattern[0], err)
	}
	if !matches || entry.Name()[0] == '.' && pattern[0][0] != '.' {
		return nil, nil
	}
	if pattern[0] == "**" {
		if entry.IsDir() { // links are not followed here, since they may form a ring
			return match(path, pattern)
		}
		return nil, nil
	}
	info, err := os.Stat(path)
	switch isFolder := err == nil && info.IsDir(); {
	case len(pattern) > 1 && isFolder:
		return match(path, pattern[1:])
	case len(pattern) == 1 && !isFolder:
		return []string{path}, nil
	}
	return nil, nil
}
