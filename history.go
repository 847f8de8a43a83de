package xylem

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/watch"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/viewtree"
	"github.com/xylem-mediator/xylem/wrappers/file"
)

// What errors.Is finds in the errors of a History.
var (
	ErrNoHistory = watch.ErrNoHistory
	ErrNoVersion = watch.ErrNoVersion
)

type (
	// Version is a result of a watch that differed from the one before it.
	Version = watch.Version
	// WatchStatus says how a watch's last runs went.
	WatchStatus = watch.Status
)

// History is the versions of one watch. It is safe for concurrent use, and sees what running watches add.
// A negative version number counts back: -1 is the newest.
type History struct {
	m     *Mediator
	name  string
	inner *watch.History
}

// OpenHistory opens the history of a watch. If state is "", the file is the one that the watch uses by itself.
func (m *Mediator) OpenHistory(ctx context.Context, name, state string) (_ *History, err error) {
	defer m.guard(&err)
	config, err := m.WatchConfig(name)
	if err != nil && !errors.Is(err, sources.ErrUnset) {
		return nil, err
	}
	if state == "" {
		state = m.statePath(config.Name, config.State)
	}
	inner, err := watch.Open(ctx, state, config.Name, m.limits)
	if err != nil {
		return nil, err
	}
	return &History{m: m, name: config.Name, inner: inner}, nil
}

// Close closes the file.
func (h *History) Close() (err error) {
	defer h.m.guard(&err)
	return h.inner.Close()
}

// Versions lists the versions, oldest first.
func (h *History) Versions(ctx context.Context) (_ []Version, err error) {
	defer h.m.guard(&err)
	return h.inner.Versions(ctx)
}

// Status says when the watch last ran, whether it is failing, and how many alerts wait.
func (h *History) Status(ctx context.Context) (_ WatchStatus, err error) {
	defer h.m.guard(&err)
	return h.inner.Status(ctx)
}

// Document returns a version, with the keys and ignored paths of the watch's last good run.
func (h *History) Document(ctx context.Context, version int) (_ *Document, err error) {
	defer h.m.guard(&err)
	if version, err = h.inner.Resolve(ctx, version); err != nil {
		return nil, err
	}
	d := &Document{m: h.m, name: versionName(h.name, version)}
	if d.options, err = h.inner.Options(ctx); err != nil {
		return nil, err
	}
	if d.root, err = h.inner.Document(ctx, version); err != nil {
		return nil, err
	}
	return d, nil
}

// Diff compares any two versions.
func (h *History) Diff(ctx context.Context, from, to int, options DiffOptions) (*Changes, error) {
	before, err := h.Document(ctx, from)
	if err != nil {
		return nil, err
	}
	after, err := h.Document(ctx, to)
	if err != nil {
		return nil, err
	}
	return Diff(before, after, options)
}

// Prune removes the versions that are both older than olderThan and not among the newest keep. The newest always
// stays, and the others keep their numbers.
func (h *History) Prune(ctx context.Context, keep int, olderThan time.Duration) (removed int64, err error) {
	defer h.m.guard(&err)
	// Times are kept in whole seconds, and a version of this very second is older than 0.
	return h.inner.Prune(ctx, keep, time.Now().Add(time.Second-olderThan))
}

// versionName is what doc calls a version.
func versionName(watch string, version int) string { return fmt.Sprintf("%s@%d", watch, version) }

// resolveVersion returns nil unless name is WATCH@NUMBER or WATCH@NUMBER?state=FILE.
func (r *run) resolveVersion(name, base string) (*viewtree.Target, error) {
	version, state, _ := strings.Cut(name, "?state=")
	at := strings.LastIndexByte(version, '@')
	number, err := strconv.Atoi(version[at+1:])
	if at <= 0 || err != nil || state != "" && !r.mayRead(name, base) {
		return nil, nil
	}
	if state != "" {
		state, _ = r.m.locate(state, base)
	}
	target, err := r.versionTarget(version[:at], state, number)
	if errors.Is(err, ErrNoHistory) && state == "" {
		// A file may have such a name too.
		if target, err := r.resolveFile(name, base, false); target != nil || err != nil {
			return target, err
		}
	}
	if errors.Is(err, ErrNoHistory) || errors.Is(err, ErrNoVersion) {
		return nil, xdm.Errorf("FODC0002", "%s", AsError(err).Message).WithHint(AsError(err).Hint)
	}
	return target, err
}

func (r *run) versionTarget(watch, state string, number int) (*viewtree.Target, error) {
	h, err := r.m.OpenHistory(r.ctx, watch, state)
	if err != nil {
		return nil, err
	}
	defer h.Close()
	d, err := h.Document(r.ctx, number)
	if err != nil {
		return nil, err
	}
	key := d.name
	if state != "" {
		key += "?state=" + state
	}
	if r.files[key] == nil {
		var text bytes.Buffer
		if err := d.Write(&text, false); err != nil {
			return nil, err
		}
		r.files[key] = &source{name: d.name, kind: "file", wrapper: file.New(file.Options{Path: d.name, Format: "xml", Reader: &text})}
	}
	return r.documentTarget(key, candidate{r.files[key], d.name})
}
