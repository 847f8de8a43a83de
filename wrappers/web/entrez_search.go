package web

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	entrezPage = 10_000
	// pubMedCap is the most ids that PubMed lists for one search, on whatever pages.
	pubMedCap = 9_999
	// lastPMID is above every PMID.
	lastPMID = 999_999_999
)

// idPage is one reply of esearch.
type idPage struct {
	count int
	ids   []string
}

func (e *entrez) searchRequest(text string, start int) *remote.Request {
	fields := url.Values{"db": {e.db}, "term": {text}, "retmax": {strconv.Itoa(entrezPage)}}
	if e.db == "pubmed" {
		fields.Set("retmax", strconv.Itoa(pubMedCap))
	}
	if start > 0 {
		fields.Set("retstart", strconv.Itoa(start))
	}
	if e.byAccession {
		fields.Set("idtype", "acc")
	}
	return e.request("esearch", fields)
}

func (e *entrez) showSearch(text string) []string {
	return append([]string{e.client.Show(e.searchRequest(text, 0))}, e.showFetch([]string{"{the ids found}"})...)
}

func (e *entrez) search(ctx context.Context, run *wrappers.Run, q question, _ func(record) error) ([]string, error) {
	first, err := e.page(ctx, run, q, 0)
	if err != nil {
		return nil, err
	}
	if first.count > q.most {
		return nil, tooMany{first.count}
	}
	ids, err := e.rest(ctx, run, q, first, 1, lastPMID)
	if err != nil {
		return nil, err
	}
	slices.Sort(ids)
	if ids = slices.Compact(ids); len(ids) < first.count {
		return nil, xdm.Errorf("", "%s: the search counts %d records, but the service listed only %d", e.name, first.count, len(ids)).
			WithHint("the database may have changed meanwhile: run the query again")
	}
	return ids, nil
}

// rest returns all ids between low and high, given the first page of the search in that range.
func (e *entrez) rest(ctx context.Context, run *wrappers.Run, q question, first idPage, low, high int) ([]string, error) {
	if e.db == "pubmed" && first.count > pubMedCap {
		return e.pastCap(ctx, run, q, first, low, high)
	}
	if low > 1 || high < lastPMID {
		q = within(q, low, high)
	}
	ids := first.ids
	for page := first; len(ids) < first.count && len(page.ids) > 0; ids = append(ids, page.ids...) {
		run.Progress(e.name+" search", int64(len(ids)), int64(first.count))
		var err error
		if page, err = e.page(ctx, run, q, len(ids)); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

func within(q question, low, high int) question {
	q.text = fmt.Sprintf("(%s) AND %d:%d[uid]", q.text, low, high)
	return q
}

// pastCap splits the range of ids in two. The page lists ids from one end of the range, so a cut at nine tenths of
// them leaves a part that just fits on a page.
func (e *entrez) pastCap(ctx context.Context, run *wrappers.Run, q question, page idPage, low, high int) ([]string, error) {
	var sample []int
	for _, id := range page.ids {
		if number, err := strconv.Atoi(id); err == nil && low <= number && number <= high {
			sample = append(sample, number)
		}
	}
	if len(sample) < 2 || len(sample) < len(page.ids) {
		return page.ids, nil // the range was not heeded, which the count will show
	}
	at := len(sample) / 10
	if sample[0] < sample[len(sample)-1] {
		at = len(sample) - 2 - at
	}
	slices.Sort(sample)
	cut := min(sample[at], high-1)
	var ids []string
	for _, part := range [][2]int{{cut + 1, high}, {low, cut}} {
		first, err := e.page(ctx, run, within(q, part[0], part[1]), 0)
		if err != nil {
			return nil, err
		}
		more, err := e.rest(ctx, run, q, first, part[0], part[1])
		if err != nil {
			return nil, err
		}
		ids = append(ids, more...)
	}
	return ids, nil
}

func (e *entrez) page(ctx context.Context, run *wrappers.Run, q question, start int) (idPage, error) {
	var page idPage
	request := e.searchRequest(q.text, start)
	request.Read = func(reply *remote.Reply) error {
		root, err := e.open(ctx, run, reply, "eSearchResult")
		if err != nil {
			return err
		}
		if page.count, err = strconv.Atoi(strings.TrimSpace(lookup.Text(root, "Count"))); err != nil {
			return remote.Passing(errors.New("the reply has no Count"))
		}
		if page.ids = lookup.Texts(root, "IdList/Id"); page.ids == nil && start < page.count {
			return remote.Passing(fmt.Errorf("the search counts %d records, but the service listed only %d", page.count, start))
		}
		return e.checkUnaltered(run, q, root, page.count)
	}
	err := e.client.Do(ctx, run, request)
	return page, err
}

// checkUnaltered looks for signs that Entrez ran another search than it was given. A word that is in no record does
// no harm; a field that it does not know, or an alternative that it ignores, may lose records.
// A user's own search is only warned of.
func (e *entrez) checkUnaltered(run *wrappers.Run, q question, root *xdm.Node, count int) error {
	for _, sign := range []struct {
		path, meaning string
		harmful       bool
	}{
		{"ErrorList/FieldNotFound", "does not know the field", true},
		{"WarningList/PhraseIgnored", "ignored", strings.Contains(q.text, " OR ")},
		{"WarningList/QuotedPhraseNotFound", "does not have the phrase", false},
		{"ErrorList/PhraseNotFound", "does not have the term", false},
	} {
		texts := lookup.Texts(root, sign.path)
		if texts == nil || (!sign.harmful && count == 0) {
			continue
		}
		message := fmt.Sprintf("Entrez %s %s, and searched for: %s", sign.meaning, strings.Join(texts, ", "), lookup.Text(root, "QueryTranslation"))
		if sign.harmful && !q.own {
			return errors.New(message)
		}
		run.Warn(e.name + ": " + remote.Shorten(message))
	}
	for _, message := range lookup.Texts(root, "WarningList/OutputMessage") {
		if count > 0 && strings.Contains(strings.ToLower(message), "wildcard") {
			run.Warn(e.name + ": " + remote.Shorten(message))
		}
	}
	return nil
}
