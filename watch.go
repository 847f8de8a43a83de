package xylem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/watch"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
)

// defaultAlertAfter is how many failed runs in a row raise an alert, unless a watch says otherwise.
const defaultAlertAfter = 3

// WatchConfig describes a watch.
type WatchConfig struct {
	// Name identifies the history. View is a view, or any other name that doc accepts; it is Name if empty.
	Name, View string
	// State is the history file. If empty, it is .xylem/history/NAME.db beside the catalog.
	State string
	// Every is the interval of Watch.Run. Timeout, unless 0, bounds each run of the view.
	Every, Timeout time.Duration
	DiffOptions
	// Options are given to each run.
	Options Options

	// Exec is a shell command that gets each alert on its standard input, in AlertFormat: JSON, unless that is Text.
	// It runs in Dir, or in the working folder.
	Exec, Dir   string
	AlertFormat Format
	// Webhook is a URL that gets each alert by POST, as JSON.
	Webhook string
	// AlertAfter is the number of failed runs in a row that raises an alert; 0 means 3.
	AlertAfter int
}

// Watches lists the names of the catalog's watches.
func (m *Mediator) Watches() []string {
	names := make([]string, len(m.catalog.Watches))
	for i, entry := range m.catalog.Watches {
		names[i] = entry.Name
	}
	return names
}

// WatchConfig returns the catalog's watch of a name or, if there is none, a plain watch of the view of that name.
func (m *Mediator) WatchConfig(name string) (_ WatchConfig, err error) {
	defer m.guard(&err)
	if entries := matching(m.catalog.Watches, name, func(e *sources.Entry) string { return e.Name }); len(entries) > 0 {
		return decodeWatch(entries[0])
	}
	if view, err := m.views.find(name); err == nil {
		name = view.name
	}
	return WatchConfig{Name: name}, nil
}

// decodeWatch returns what it could read along with an error that wraps sources.ErrUnset.
func decodeWatch(entry *sources.Entry) (WatchConfig, error) {
	var keys struct {
		View        string              `yaml:"view"`
		State       sources.Path        `yaml:"state"`
		Every       limits.Duration     `yaml:"every"`
		Timeout     limits.Duration     `yaml:"timeout"`
		Key         []string            `yaml:"key"`
		Ignore      []string            `yaml:"ignore"`
		Vars        map[string][]string `yaml:"vars"`
		Exec        string              `yaml:"exec"`
		AlertFormat string              `yaml:"alert_format"`
		Webhook     string              `yaml:"webhook"`
		AlertAfter  int                 `yaml:"alert_after"`
	}
	err := entry.Decode(&keys)
	config := WatchConfig{
		Name: entry.Name, View: keys.View, State: string(keys.State),
		Every: time.Duration(keys.Every), Timeout: time.Duration(keys.Timeout),
		DiffOptions: DiffOptions{Keys: keys.Key, Ignore: keys.Ignore}, Options: Options{Vars: map[string]any{}},
		Exec: keys.Exec, Dir: entry.Dir(), AlertFormat: Format(keys.AlertFormat), Webhook: keys.Webhook, AlertAfter: keys.AlertAfter,
	}
	for name, values := range keys.Vars {
		config.Options.Vars[name] = values
	}
	if err == nil {
		if _, fault := config.channels(); fault != nil {
			err = entry.Errorf("", "%w", fault)
		}
	}
	return config, err
}

// checkWatches leaves a variable that is not set to the watch that needs it.
func (m *Mediator) checkWatches() error {
	for _, entry := range m.catalog.Watches {
		if _, err := decodeWatch(entry); err != nil && !errors.Is(err, sources.ErrUnset) {
			return err
		}
	}
	return nil
}

// channels checks the configuration, and returns where alerts go.
func (c WatchConfig) channels() ([]watch.Channel, error) {
	if err := (diff.Options{Keys: c.Keys, Ignore: c.Ignore}).Check(); err != nil {
		return nil, err
	}
	if !slices.Contains([]Format{"", JSON, Text}, c.AlertFormat) {
		return nil, fmt.Errorf("the alert format %q is neither %s nor %s", c.AlertFormat, JSON, Text)
	}
	if c.Every < 0 || c.Timeout < 0 || c.AlertAfter < 0 {
		return nil, errors.New("a watch's times and counts cannot be negative")
	}
	var channels []watch.Channel
	if c.Exec != "" {
		channels = append(channels, watch.Command(c.Exec, c.Dir, c.AlertFormat == Text))
	}
	if c.Webhook != "" {
		webhook, err := watch.Webhook(c.Webhook)
		return append(channels, webhook), err
	}
	return channels, nil
}

// statePath is the history file of a watch, given the one that was named, if any.
func (m *Mediator) statePath(name, state string) string {
	if state != "" {
		return state
	}
	return m.shortPath(filepath.Join(m.catalog.Dir, ".xylem", "history", url.QueryEscape(strings.ToLower(name))+".db"))
}

// Watch runs a view, keeps its versions, and sends alerts. Several may share a history file, also across processes.
type Watch struct {
	m      *Mediator
	config WatchConfig
	inner  watch.Watch
}

// WatchResult is what one run of a watch found.
type WatchResult struct {
	// Version is the number of the newest version, or 0 if the run failed.
	Version int
	// Saved is set if this run made that version.
	Saved bool
	// Changes are those since the version that was the newest; a first run has none. They are nil if the run failed.
	Changes *Changes
}

// NewWatch checks a configuration. It runs nothing, and creates no file.
func (m *Mediator) NewWatch(ctx context.Context, config WatchConfig) (_ *Watch, err error) {
	defer m.guard(&err)
	config.Name, config.View = cmp.Or(config.Name, config.View), cmp.Or(config.View, config.Name)
	channels, err := config.channels()
	if err != nil {
		return nil, err
	}
	w := &Watch{m: m, config: config}
	w.inner = watch.Watch{
		Name: config.Name, State: m.statePath(config.Name, config.State), Run: w.runView, Channels: channels,
		AlertAfter: cmp.Or(config.AlertAfter, defaultAlertAfter), Limits: m.limits,
	}
	return w, w.checkName(ctx)
}

// checkName refuses to start a history for a name that means nothing. Once there is a history, a name that is gone
// is a failed run like any other, so that it raises an alert.
func (w *Watch) checkName(ctx context.Context) error {
	if _, err := w.m.views.find(w.config.View); err == nil || exists(w.inner.State) {
		return nil
	}
	_, err := w.m.withRun(ctx, Options{}, func(r *run) error {
		r.granted[reference{name: w.config.View}] = true
		_, err := r.Resolve(w.config.View, "", false)
		return err
	})
	return err
}

func (w *Watch) query() (*Query, error) {
	if _, err := w.m.views.find(w.config.View); err == nil {
		return w.m.PrepareView(w.config.View)
	}
	q, err := w.m.Prepare(`doc("` + strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(w.config.View) + `")`)
	if err == nil {
		q.references = literalReferences(q.module)
	}
	return q, err
}

func (w *Watch) runView(ctx context.Context, result io.Writer) (diff.Options, error) {
	if limit := w.config.Timeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("timed out after %s", limit))
		defer cancel()
	}
	q, err := w.query()
	if err != nil {
		return diff.Options{}, err
	}
	d, err := q.Document(ctx, w.config.Options)
	if err != nil {
		return diff.Options{}, err
	}
	top := slices.DeleteFunc(slices.Collect(d.root.Children), func(n *xdm.Node) bool {
		return n.Kind() == xdm.CommentKind || n.Kind() == xdm.PIKind
	})
	if len(top) != 1 || top[0].Kind() != xdm.ElementKind {
		return diff.Options{}, xdm.Errorf("XPTY0004", "the view %s must return one root element", w.config.View)
	}
	return d.options.With(w.config.Keys, w.config.Ignore), d.Write(result, false)
}

// Once runs the view, saves a version if it changed, and delivers the alerts that are due, earlier ones too.
// A failed run is no version. If only a delivery failed, there is both a result and an error.
func (w *Watch) Once(ctx context.Context) (_ WatchResult, err error) {
	defer w.m.guard(&err)
	outcome, err := w.inner.Once(ctx)
	return w.result(outcome), err
}

// Run calls Once now and then at each interval, until ctx ends, and gives done what each call returns.
func (w *Watch) Run(ctx context.Context, done func(WatchResult, error)) (err error) {
	defer w.m.guard(&err)
	if w.config.Every == 0 {
		return fmt.Errorf("the watch %q has no interval", w.config.Name)
	}
	w.inner.Every(ctx, w.config.Every, func(outcome watch.Outcome, err error) {
		if err != nil {
			err = w.m.public(err)
		}
		done(w.result(outcome), err)
	})
	return nil
}

func (w *Watch) result(outcome watch.Outcome) WatchResult {
	result := WatchResult{Version: outcome.Version, Saved: outcome.Saved}
	if c := outcome.Comparison; c != nil {
		root, previous := c.Root(), outcome.Version-min(1, len(c.Changes))
		result.Changes = &Changes{
			before:     &Document{m: w.m, name: versionName(w.config.Name, previous), root: root.Old},
			after:      &Document{m: w.m, name: versionName(w.config.Name, outcome.Version), root: root.New},
			comparison: c, options: c.Options, given: w.config.DiffOptions,
		}
	}
	return result
}
