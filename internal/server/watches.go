package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/xylem-mediator/xylem"
)

// StartWatches runs each of the catalog's watches that has an interval, until ctx ends. The function that it returns
// waits for them to stop.
func (s *Server) StartWatches(ctx context.Context) (wait func(), err error) {
	watches := map[string]*xylem.Watch{}
	for _, name := range s.mediator.Watches() {
		config, err := s.mediator.WatchConfig(name)
		if err != nil {
			return nil, err
		}
		if config.Every == 0 {
			s.config.Log.Warn("the watch is not run, since it lacks the key every", "watch", name)
			continue
		}
		config.Options.Warn = func(warning *xylem.Error) { s.config.Log.Warn("watch", "watch", name, "message", warning.Error()) }
		if watches[name], err = s.mediator.NewWatch(ctx, config); err != nil {
			return nil, err
		}
	}
	var running sync.WaitGroup
	for name, watch := range watches {
		running.Go(func() {
			logRun := func(result xylem.WatchResult, err error) { s.logWatch(name, result, err) }
			if err := watch.Run(ctx, logRun); err != nil && ctx.Err() == nil {
				logRun(xylem.WatchResult{}, err)
			}
		})
	}
	return running.Wait, nil
}

func (s *Server) logWatch(name string, result xylem.WatchResult, err error) {
	if err != nil {
		s.config.Log.Error("watch", "watch", name, "message", err.Error())
	}
	if result.Version != 0 {
		s.config.Log.Info("watch", "watch", name, "version", result.Version, "changed", result.Changes != nil && result.Changes.Any())
	}
}

type watchInfo struct {
	Name   string             `json:"name"`
	Status *xylem.WatchStatus `json:"status,omitempty"`
	Err    *xylem.Error       `json:"error,omitempty"`
}

// listWatches gives the catalog's watches, and the views that "xylem watch" has left a history of.
func (s *Server) listWatches(c *call) error {
	declared := s.mediator.Watches()
	views, err := s.mediator.ListViews()
	if err != nil {
		return err
	}
	names := slices.Clone(declared)
	for _, view := range views {
		if !slices.Contains(names, view.Name) {
			names = append(names, view.Name)
		}
	}
	watches := []watchInfo{}
	for _, name := range names {
		switch status, err := s.watchStatus(c.ctx, name); {
		case err == nil:
			watches = append(watches, watchInfo{Name: name, Status: &status})
		case !errors.Is(err, xylem.ErrNoHistory):
			watches = append(watches, watchInfo{Name: name, Err: xylem.AsError(err)})
		case slices.Contains(declared, name):
			watches = append(watches, watchInfo{Name: name})
		}
	}
	return c.reply(map[string]any{"watches": watches})
}

func (s *Server) watchStatus(ctx context.Context, name string) (xylem.WatchStatus, error) {
	history, err := s.mediator.OpenHistory(ctx, name, "")
	if err != nil {
		return xylem.WatchStatus{}, err
	}
	defer history.Close()
	return history.Status(ctx)
}

func (s *Server) withHistory(handle func(*call, *xylem.History) error) func(*call) error {
	return func(c *call) error {
		history, err := s.mediator.OpenHistory(c.ctx, c.request.PathValue("watch"), "")
		if err == nil {
			defer history.Close()
			err = handle(c, history)
		}
		if errors.Is(err, xylem.ErrNoHistory) || errors.Is(err, xylem.ErrNoVersion) {
			return withStatus(http.StatusNotFound, err)
		}
		return err
	}
}

func listVersions(c *call, history *xylem.History) error {
	versions, err := history.Versions(c.ctx)
	if err != nil {
		return err
	}
	return c.reply(map[string]any{"versions": append([]xylem.Version{}, versions...)})
}

func versionNumber(text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil {
		return 0, refuse(http.StatusBadRequest, fmt.Sprintf("%q is not the number of a version", text), "1 is the first, and -1 the newest")
	}
	return number, nil
}

func showVersion(c *call, history *xylem.History) error {
	number, err := versionNumber(c.request.PathValue("version"))
	if err != nil {
		return err
	}
	document, err := history.Document(c.ctx, number)
	if err != nil {
		return err
	}
	return c.stream("xml", func(w io.Writer) error { return document.Write(w, false) })
}

func showChanges(c *call, history *xylem.History) error {
	parameters := c.request.URL.Query()
	format, formatErr := choice("format", parameters.Get("format"), "json", "text", "xml", "html", "rows")
	from, fromErr := versionNumber(cmp.Or(parameters.Get("from"), "-2"))
	to, toErr := versionNumber(cmp.Or(parameters.Get("to"), "-1"))
	if err := cmp.Or(formatErr, fromErr, toErr); err != nil {
		return err
	}
	changes, err := history.Diff(c.ctx, from, to, xylem.DiffOptions{})
	if err != nil {
		return err
	}
	if format == "rows" {
		return showRows(c, changes)
	}
	return c.stream(format, func(w io.Writer) error { return changes.Write(w, xylem.Format(format)) })
}

func showRows(c *call, changes *xylem.Changes) error {
	rows, err := changes.Rows()
	if err != nil {
		return err
	}
	report, err := changes.Report()
	if err != nil {
		return err
	}
	return c.reply(map[string]any{"rows": append([]xylem.Row{}, rows...), "summary": report.Summary})
}
