package shape

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Reading is what the readers of schemas need of their caller.
type Reading struct {
	Limits limits.Limits
	// Warn reports a part of a schema that could not be read, and that the shape leaves open.
	Warn func(*xdm.Error)
}

// Locate returns the path of the local file that a schema at base refers to. Nothing is ever fetched.
func Locate(base, reference string) (string, error) {
	path := reference
	if u, err := url.Parse(reference); err == nil && len(u.Scheme) != 1 {
		if u.Host != "" || u.Scheme != "" && u.Scheme != "file" {
			return "", fmt.Errorf("%s is not a local file, and is not fetched", reference)
		}
		path = filepath.FromSlash(u.Path)
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(base), path)
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", fmt.Errorf("there is no file %s", path)
	}
	return path, nil
}
