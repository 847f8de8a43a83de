package xylem

import (
	"context"
	"sync"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/load"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
)

// givenShape is the shape that the catalog gives a source. It is read when it is first needed, and then kept.
type givenShape struct {
	entry *sources.Entry
	paths []string
	root  string

	mu       sync.Mutex
	shape    *shape.Shape
	options  infer.Options
	warnings []*xdm.Error
}

// takeGivenShape returns the shape that an entry names, or nil, and the entry without the keys for that.
func takeGivenShape(entry *sources.Entry) (*givenShape, *sources.Entry, error) {
	var keys struct {
		Shape []sources.Path `yaml:"shape"`
		Root  string         `yaml:"shape_root"`
	}
	own, rest := entry.Split("shape", "shape_root")
	if err := own.Decode(&keys); err != nil {
		return nil, rest, err
	}
	if len(keys.Shape) == 0 && keys.Root != "" {
		return nil, rest, own.Errorf("shape_root", `the key "shape_root" needs the key "shape"`)
	} else if len(keys.Shape) == 0 {
		return nil, rest, nil
	}
	given := &givenShape{entry: own, root: keys.Root}
	for _, path := range keys.Shape {
		given.paths = append(given.paths, string(path))
	}
	return given, rest, nil
}

func (g *givenShape) load(ctx context.Context, loader load.Loader) (*shape.Shape, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	warn := loader.Warn
	if g.shape == nil || g.options != loader.Infer {
		g.shape, g.warnings = nil, nil
		loader.Warn = func(warning *xdm.Error) { g.warnings = append(g.warnings, warning) }
		whole, err := loader.Files(ctx, g.paths...)
		if err != nil {
			return nil, err
		}
		if g.shape, err = rooted(whole, g.root); err != nil {
			return nil, g.entry.Errorf("shape_root", "%w", err)
		}
		g.options = loader.Infer
	}
	for _, warning := range g.warnings {
		warn(warning)
	}
	return g.shape, nil
}
