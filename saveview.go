package xylem

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/atomicfile"
)

const longestViewName = 100

// ViewText returns the text of a view.
func (m *Mediator) ViewText(name string) (_ string, err error) {
	defer m.guard(&err)
	file, err := m.views.find(name)
	if err != nil {
		return "", err
	}
	return m.readText(file.path, func(string) {})
}

// SaveView checks the text of a view and writes it into the catalog's folder of views. Unless replace is set, a view
// of that name makes it fail with an error that wraps fs.ErrExist. Where queries are confined, so is a saved view.
func (m *Mediator) SaveView(ctx context.Context, name, text string, replace bool) (err error) {
	defer m.guard(&err)
	path, err := m.views.pathFor(name)
	if err != nil {
		return err
	}
	p, err := m.parseText(text, nil)
	if err != nil {
		return err
	}
	if m.config.Confined {
		if err := m.checkConfined(ctx, literalReferences(p.module)); err != nil {
			return err
		}
	}
	m.views.saving.Lock()
	defer m.views.saving.Unlock()
	if old, err := m.views.find(name); err == nil && (!replace || old.path != path) {
		return &Error{Message: fmt.Sprintf("there is already a view named %q", old.name), cause: fs.ErrExist}
	}
	if err := os.MkdirAll(m.views.folder, 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, strings.TrimRight(text, "\n")+"\n")
		return err
	})
}

func (s *viewSet) pathFor(name string) (string, error) {
	if s.folder == "" {
		return "", &Error{Message: "the catalog names no folder for views", Hint: "add the line views: views to it"}
	}
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-' }
	if name == "" || len(name) > longestViewName || name[0] == '-' || strings.ContainsFunc(name, isOdd) {
		return "", &Error{Message: fmt.Sprintf("%q cannot name a view", name), Hint: "use letters, digits, _ and -"}
	}
	return filepath.Join(s.folder, name+viewExtension), nil
}

// checkConfined makes sure that no name would reach a file once it stands in a view, where it is allowed to.
func (m *Mediator) checkConfined(ctx context.Context, references []reference) error {
	_, err := m.withRun(ctx, Options{}, func(r *run) error {
		for _, ref := range references {
			if _, err := r.Resolve(ref.name, "", true); err != nil {
				return err
			}
			if _, isFile := m.locate(ref.name, fileURI(m.views.folder)+"/"); isFile {
				return fmt.Errorf("%q is also the name of a file, which a saved view must not reach; write SOURCE/DOCUMENT", ref.name)
			}
		}
		return nil
	})
	return err
}
