package xylem

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/suggest"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const viewExtension = ".xq"

// viewSet is the user's views. It looks at the files for every run, so a change takes effect at once.
type viewSet struct {
	m *Mediator
	// folder is "" if the catalog names none.
	folder string

	// saving keeps two saves from both finding that a name is free.
	saving sync.Mutex

	mu    sync.Mutex
	cache map[string]*parsed
}

type viewFile struct{ name, path string }

func newViewSet(m *Mediator) (*viewSet, error) {
	for _, name := range slices.Sorted(maps.Keys(m.config.Views)) {
		if _, err := os.Stat(m.config.Views[name]); errors.Is(err, fs.ErrNotExist) {
			path := m.config.Views[name]
			return nil, &Error{Message: fmt.Sprintf("view %q: there is no file %s", name, path), Hint: nearestFile(path, path)}
		}
	}
	return &viewSet{m: m, folder: m.catalog.Views, cache: map[string]*parsed{}}, nil
}

// files lists the views by name. A folder that does not exist yet holds none.
func (s *viewSet) files() ([]viewFile, error) {
	paths := map[string]string{}
	if s.folder != "" {
		entries, err := os.ReadDir(s.folder)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("cannot read the folder of views: %w", err)
		}
		for _, entry := range entries {
			file := entry.Name()
			if extension := filepath.Ext(file); strings.EqualFold(extension, viewExtension) && file[0] != '.' && !entry.IsDir() {
				paths[strings.TrimSuffix(file, extension)] = filepath.Join(s.folder, file)
			}
		}
	}
	for name, path := range s.m.config.Views {
		paths[name] = s.m.absolute(path)
	}
	var list []viewFile
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		list = append(list, viewFile{name, paths[name]})
	}
	return list, nil
}

// find returns the view of that name.
func (s *viewSet) find(name string) (viewFile, error) {
	all, err := s.files()
	if err != nil {
		return viewFile{}, err
	}
	if found := matching(all, name, func(v viewFile) string { return v.name }); len(found) == 1 {
		return found[0], nil
	}
	var names []string
	for _, v := range all {
		names = append(names, v.name)
	}
	return viewFile{}, xdm.Errorf("FODC0002", "there is no view named %q", name).WithHint(suggest.Hint(name, names))
}

// load parses a view, unless its text and that of its modules are as they were the last time.
func (s *viewSet) load(file viewFile) (*parsed, error) {
	s.mu.Lock()
	cached := s.cache[file.path]
	s.mu.Unlock()
	if cached != nil && s.unchanged(cached) {
		return cached, nil
	}
	loaded, err := s.m.parseFile(file.path, nil)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cache[file.path] = loaded
	return loaded, nil
}

func (s *viewSet) unchanged(v *parsed) bool {
	for path, old := range v.read {
		if text, err := s.m.readText(path, func(string) {}); err != nil || text != old {
			return false
		}
	}
	return true
}

// Variable is an external variable of a query or view.
type Variable struct {
	// Name is the key for Options.Vars.
	Name string `json:"name"`
	// Type is the declared sequence type, or "".
	Type string `json:"type,omitempty"`
	// Required is false if the variable has a default.
	Required bool `json:"required"`
}

func externalVariables(module *ast.Module) []Variable {
	variables := []Variable{}
	for _, v := range module.Vars {
		if v.Global.External {
			variable := Variable{Name: v.Name.Local, Required: v.Global.Value == nil}
			if v.Name.Space != "" {
				variable.Name = "Q{" + v.Name.Space + "}" + v.Name.Local
			}
			if v.Type != nil {
				variable.Type = v.Type.String()
			}
			variables = append(variables, variable)
		}
	}
	return variables
}
