package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/selector"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

type httpKeys struct {
	URL      string            `yaml:"url,required"`
	Method   string            `yaml:"method"`
	Headers  map[string]string `yaml:"headers"`
	Body     string            `yaml:"body"`
	Error    string            `yaml:"error"`
	NotFound []int             `yaml:"not_found"`
	Paging   pagingKeys        `yaml:"paging"`

	calls.Description `yaml:",inline"`
	remote.Options    `yaml:",inline"`
}

// httpService is a service that the catalog describes.
type httpService struct {
	httpKeys
	name      string
	described *calls.Described
	client    *remote.Client
	fault     *selector.Selector
	paging    *paging
}

// HTTP returns a source for a service that the entry describes.
func HTTP(entry *sources.Entry) (wrappers.Source, error) {
	h := &httpService{name: entry.Name, httpKeys: httpKeys{Options: remote.Defaults(5)}}
	if err := entry.Decode(&h.httpKeys); err != nil {
		return nil, err
	}
	if h.Method = strings.ToUpper(h.Method); h.Method == "" && h.Body != "" {
		h.Method = http.MethodPost
	}
	if h.Method = cmp.Or(h.Method, http.MethodGet); h.Method != http.MethodGet && h.Method != http.MethodPost {
		return nil, entry.Errorf("method", "method must be GET or POST: a source is only read")
	}
	templates := append(slices.Collect(maps.Values(h.Headers)), h.URL, h.Body)
	var err error
	if h.described, err = h.Check(entry, templates...); err != nil {
		return nil, err
	}
	if h.paging, err = h.Paging.check(entry, h.described, templates); err != nil {
		return nil, err
	}
	if h.fault, err = h.described.Selector("error", h.Error); err != nil {
		return nil, err
	}
	if err := h.checkURL(entry); err != nil {
		return nil, err
	}
	if h.client, err = remote.New(entry, h.Options); err != nil {
		return nil, err
	}
	source := h.described.Source()
	source.Show, source.Run = h.show, h.run
	return source, nil
}

func (h *httpService) show(batch calls.Batch) string {
	request, err := h.request(h.paging.first(batch))
	if err != nil {
		return err.Error()
	}
	return h.client.Show(request)
}

// page is one reply.
type page struct {
	reply    *remote.Reply
	document *xdm.Node
	records  []*xdm.Node
}

func (h *httpService) run(ctx context.Context, run *wrappers.Run, batch calls.Batch, keep calls.Keeper) error {
	walk := h.paging.begin(batch, h.request)
	request, err := h.request(walk.batch)
	var size int64
	for err == nil && request != nil {
		var p page
		absent := false
		request.Read = func(reply *remote.Reply) (err error) {
			if absent = walk.read == 0 && slices.Contains(h.NotFound, reply.Status); absent {
				return calls.ErrNotFound
			}
			p, err = h.read(ctx, run, reply)
			return err
		}
		if err := h.client.Do(ctx, run, request); absent {
			return calls.ErrNotFound
		} else if err != nil {
			return err
		}
		if size += int64(len(p.reply.Body)); size > run.Limits.ReplyBytes {
			return &limits.Exceeded{Setting: "reply-bytes", What: h.name + ": the pages of one call are too large", Limit: run.Limits.ReplyBytes}
		}
		if err := keep(p.records); err != nil {
			return err
		}
		if request, err = walk.next(request, p); request != nil {
			run.Progress(h.name, int64(walk.read), int64(walk.total))
		}
	}
	if err != nil {
		return xdm.Errorf("", "%s: %w", h.name, err)
	}
	return nil
}

func (h *httpService) read(ctx context.Context, run *wrappers.Run, reply *remote.Reply) (p page, err error) {
	if p.reply = reply; reply.Status == http.StatusNoContent {
		return p, nil
	}
	if !reply.OK() {
		return p, reply.Refusal()
	}
	content := calls.Content{Name: "the reply", Body: reply.Body, MediaType: reply.Header.Get("Content-Type"), Limits: run.Limits}
	if h.Format == "" && strings.HasPrefix(content.MediaType, "text/html") {
		return p, remote.Passing(fmt.Errorf(`the reply is HTML, which needs "format: html": %s`, reply.Words()))
	}
	p.document, err = content.Read(ctx, h.Format)
	if _, exceeded := errors.AsType[*limits.Exceeded](err); exceeded {
		return p, err
	} else if err != nil {
		return p, remote.Passing(fmt.Errorf("%w; it says: %s", err, reply.Words()))
	}
	if words, err := firstText(h.fault, p.document); err != nil {
		return p, err
	} else if words != "" && words != "false" {
		return p, remote.Passing(errors.New(words))
	}
	p.records, err = h.described.Select(p.document)
	return p, err
}

// firstText returns the first value of a selector that is not blank. Either argument may be nil.
func firstText(s *selector.Selector, document *xdm.Node) (string, error) {
	if s == nil || document == nil {
		return "", nil
	}
	texts, err := s.Strings(document)
	for _, text := range texts {
		if text = strings.TrimSpace(text); text != "" {
			return text, err
		}
	}
	return "", err
}
