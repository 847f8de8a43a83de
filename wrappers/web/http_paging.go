package web

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/internal/calls"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/selector"
	"github.com/xylem-mediator/xylem/sources"
)

// pageName is the name in templates of a page's number, offset or token.
const pageName = "page"

type pagingKeys struct {
	// Next selects the next page's URL, and Token the text that names it.
	Next  string `yaml:"next"`
	Token string `yaml:"token"`
	// First is {page} on the first page. Without a Token it is a number, which grows by Step.
	First *string `yaml:"first"`
	Step  int     `yaml:"step"`
	// Count selects the number of records on all pages.
	Count string `yaml:"count"`
}

// paging says how one page leads to the next. If nothing else is said, a Link header does.
type paging struct {
	next, token, count *selector.Selector
	// start is nil unless templates have {page}.
	start *string
	step  int
}

func (k pagingKeys) check(entry *sources.Entry, described *calls.Described, templates []string) (*paging, error) {
	p := &paging{step: max(k.Step, 1)}
	var errs [3]error
	p.next, errs[0] = described.Selector("paging", k.Next)
	p.token, errs[1] = described.Selector("paging", k.Token)
	p.count, errs[2] = described.Selector("paging", k.Count)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	_, isInput := described.Inputs[pageName]
	used := !isInput && strings.Contains(strings.Join(templates, " "), "{"+pageName+"}")
	switch {
	case used == (k.First == nil && k.Token == ""), used && k.Next != "":
		return nil, entry.Errorf("paging", "{page} in a template goes together with first or token under paging, and not with next")
	case used && k.First == nil:
		p.start = new("")
	case used:
		if _, err := strconv.Atoi(*k.First); err != nil && k.Token == "" {
			return nil, entry.Errorf("paging", "first must be a whole number")
		}
		p.start = k.First
	}
	return p, nil
}

func (p *paging) first(batch calls.Batch) calls.Batch {
	if p.start != nil {
		batch = maps.Clone(batch)
		batch[pageName] = []string{*p.start}
	}
	return batch
}

// walk is the way through the pages of one call.
type walk struct {
	*paging
	batch       calls.Batch
	request     func(calls.Batch) (*remote.Request, error)
	read, total int
	// seen holds a hash of each request and of each page with records, to tell when the service goes in a circle.
	seen map[uint64]bool
}

func (p *paging) begin(batch calls.Batch, request func(calls.Batch) (*remote.Request, error)) *walk {
	return &walk{paging: p, batch: p.first(batch), request: request, seen: map[uint64]bool{}}
}

// next returns the request after this one, or nil after the last page.
func (w *walk) next(request *remote.Request, p page) (*remote.Request, error) {
	w.read += len(p.records)
	if count, err := firstText(w.count, p.document); err != nil {
		return nil, err
	} else if w.count != nil && p.document != nil && (count != "" || w.total == 0) {
		if w.total, err = strconv.Atoi(strings.ReplaceAll(count, ",", "")); err != nil {
			return nil, fmt.Errorf("the count at %s is %q, not a number", w.count, count)
		}
	}
	if len(p.records) > 0 && w.repeats(xxh3.Hash(p.reply.Body)) {
		return nil, errors.New("a page came twice: check the keys under paging")
	}
	w.repeats(xxh3.HashString(request.Fingerprint()))
	following, err := w.following(request, p)
	switch {
	case err != nil:
		return nil, err
	case following == nil && w.read < w.total:
		return nil, fmt.Errorf("the service counts %d records, but its pages held only %d", w.total, w.read)
	case following != nil && w.repeats(xxh3.HashString(following.Fingerprint())):
		return nil, errors.New("the next page is one that was read before: check the keys under paging")
	}
	return following, nil
}

func (w *walk) repeats(hash uint64) bool {
	seen := w.seen[hash]
	w.seen[hash] = true
	return seen
}

func (w *walk) following(request *remote.Request, p page) (*remote.Request, error) {
	if w.start == nil {
		return w.linked(request, p)
	}
	if len(p.records) == 0 && w.token == nil || (w.count != nil && w.read >= w.total) {
		return nil, nil
	}
	last := w.batch[pageName][0]
	number, _ := strconv.Atoi(last)
	token := strconv.Itoa(number + w.step)
	if w.token != nil {
		var err error
		if token, err = firstText(w.token, p.document); err != nil || token == "" || (token == last && len(p.records) == 0) {
			return nil, err
		}
	}
	w.batch[pageName] = []string{token}
	return w.request(w.batch)
}

func (w *walk) linked(request *remote.Request, p page) (*remote.Request, error) {
	target := p.reply.NextLink()
	if w.paging.next != nil {
		var err error
		if target, err = firstText(w.paging.next, p.document); err != nil {
			return nil, err
		}
	}
	if target == "" {
		return nil, nil
	}
	from, err := url.Parse(request.URL)
	if err != nil {
		return nil, errors.New("the URL is not valid")
	}
	to, err := from.Parse(strings.ReplaceAll(target, " ", "%20"))
	if err != nil {
		return nil, errors.New("the next page's URL is not valid")
	}
	if to.Host != from.Host || (to.Scheme != from.Scheme && to.Scheme != "https") {
		return nil, fmt.Errorf("the next page is at %s://%s, and not where the catalog points", to.Scheme, to.Host)
	}
	header := request.Header.Clone()
	header.Del("Content-Type")
	return &remote.Request{Method: http.MethodGet, URL: to.String(), Header: header}, nil
}
