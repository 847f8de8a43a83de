package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	rcsbSearchPath = "/rcsbsearch/v2/query"
	rcsbPage       = 10_000
)

// RCSB returns a source for the Protein Data Bank.
func RCSB(entry *sources.Entry) (wrappers.Source, error) {
	keys := struct {
		URL            string `yaml:"url"`
		FilesURL       string `yaml:"files_url"`
		remote.Options `yaml:",inline"`
	}{Options: remote.Defaults(10)}
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	base := strings.TrimSuffix(strings.TrimRight(keys.URL, "/"), rcsbSearchPath)
	searchBase, err := remote.BaseURL(entry, "url", cmp.Or(base, "https://search.rcsb.org"))
	if err != nil {
		return nil, err
	}
	filesBase, err := remote.BaseURL(entry, "files_url", cmp.Or(keys.FilesURL, base, "https://files.rcsb.org"))
	if err != nil {
		return nil, err
	}
	client, err := remote.New(entry, keys.Options)
	if err != nil {
		return nil, err
	}
	r := &rcsb{name: entry.Name, client: client, searchURL: searchBase + rcsbSearchPath, files: strings.TrimSuffix(filesBase, "/download")}
	around := []string{flatfile.PDB.Root}
	return &service{
		name: entry.Name, protocol: r, around: around, batch: 1, compare: strings.Compare, shape: flatfile.PDB.Shape,
		language: &search.Language{
			Fields: below(around, rcsbFields()), Escape: jsonText, Join: joinInJSON, MostTerms: 200,
			IsKey: func(text string) bool { return pdbID().MatchString(text) },
		},
	}, nil
}

var pdbID = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^([0-9][0-9A-Z]{3}|(?i:pdb_[0-9a-z]{8}))$`) })

// rcsb searches for ids, and keeps each entry as the file that it came in.
type rcsb struct {
	name, searchURL, files string
	client                 *remote.Client
}

// searchRequest takes a node of the search API. Any other text is searched for in all fields.
func (r *rcsb) searchRequest(text string, start int) *remote.Request {
	var whole struct{ Query json.RawMessage }
	if json.Unmarshal([]byte(text), &whole) == nil && whole.Query != nil {
		text = string(whole.Query)
	} else if !strings.HasPrefix(strings.TrimSpace(text), "{") || lookup.IsPending(text) {
		text = `{"type":"terminal","service":"full_text","parameters":{"value":"` + jsonText(text) + `"}}`
	}
	return &remote.Request{
		Method: http.MethodPost, URL: r.searchURL, Header: http.Header{"Content-Type": {"application/json"}},
		Body: fmt.Sprintf(`{"query":%s,"return_type":"entry","request_options":{"paginate":{"start":%d,"rows":%d},`+
			`"sort":[{"sort_by":"rcsb_entry_container_identifiers.entry_id","direction":"asc"}]}}`, text, start, rcsbPage),
	}
}

func (r *rcsb) showSearch(text string) []string {
	return append([]string{r.client.Show(r.searchRequest(text, 0))}, r.showFetch([]string{"{each id found}"})...)
}

func (r *rcsb) search(ctx context.Context, run *wrappers.Run, q question, _ func(record) error) ([]string, error) {
	if text := strings.TrimSpace(q.text); text[0] == '{' && !json.Valid([]byte(text)) {
		return nil, xdm.Errorf("", "%s: the search starts with { but is not valid JSON", r.name)
	}
	var ids []string
	for count := 1; len(ids) < count; {
		var page idPage
		request := r.searchRequest(q.text, len(ids))
		request.Read = func(reply *remote.Reply) (err error) {
			if page, err = readRCSBPage(reply); err == nil && page.ids == nil && len(ids)+page.count > 0 {
				return remote.Passing(fmt.Errorf("the search counts %d entries, but the service listed only %d", max(count, page.count), len(ids)))
			}
			return err
		}
		if err := r.client.Do(ctx, run, request); err != nil {
			return nil, err
		}
		if count, ids = page.count, append(ids, page.ids...); count > q.most {
			return nil, tooMany{count}
		}
	}
	listed := len(ids)
	slices.Sort(ids)
	if ids = slices.Compact(ids); len(ids) < listed {
		return nil, xdm.Errorf("", "%s: the search counts %d entries, but the service listed only %d", r.name, listed, len(ids))
	}
	return ids, nil
}

func readRCSBPage(reply *remote.Reply) (page idPage, err error) {
	switch {
	case reply.Status == http.StatusNoContent:
		return page, nil
	case !reply.OK():
		return page, reply.Refusal()
	}
	var result struct {
		Count *int                          `json:"total_count"`
		Hits  []struct{ Identifier string } `json:"result_set"`
	}
	if err := json.Unmarshal(reply.Body, &result); err != nil || result.Count == nil {
		return page, remote.Passing(fmt.Errorf("the reply is no search result: %s", reply.Words()))
	}
	page.count = *result.Count
	for _, hit := range result.Hits {
		if !pdbID().MatchString(hit.Identifier) {
			return page, fmt.Errorf("the search found %q, which is no id of an entry", hit.Identifier)
		}
		page.ids = append(page.ids, hit.Identifier)
	}
	return page, nil
}

func (r *rcsb) download(id, extension string) *remote.Request {
	return &remote.Request{Method: http.MethodGet, URL: r.files + "/download/" + id + extension}
}

func (r *rcsb) showFetch(ids []string) []string {
	return []string{r.client.Show(r.download(ids[0], ".pdb")) + " (or .cif, if the entry has no flat file)"}
}

var errNoFile = errors.New("there is no such file")

func (r *rcsb) fetch(ctx context.Context, run *wrappers.Run, keys []key, keep func(record) error) error {
	id := keys[0].text
	for _, extension := range []string{".pdb", ".cif"} {
		var body []byte
		absent := false
		request := r.download(id, extension)
		request.Read = func(reply *remote.Reply) error {
			if body, absent = reply.Body, reply.Status == http.StatusNotFound; absent {
				return errNoFile
			}
			return r.checkFile(ctx, run, reply, extension)
		}
		switch err := r.client.Do(ctx, run, request); {
		case err == nil:
			return keep(record{id: id, body: body})
		case extension == ".pdb" && errors.Is(err, remote.ErrOffline): // that there is no flat file is not cached
		case !absent:
			return err
		}
	}
	return nil
}

// checkFile looks for the end of a file, since one that was cut short may still read as a smaller entry.
func (r *rcsb) checkFile(ctx context.Context, run *wrappers.Run, reply *remote.Reply, extension string) error {
	if !reply.OK() {
		return reply.Refusal()
	}
	text := bytes.TrimSpace(reply.Body)
	lastLine := string(text[bytes.LastIndexAny(text, "\r\n")+1:])
	switch {
	case len(text) == 0 || text[0] == '<' || text[0] == '{':
		return remote.Passing(fmt.Errorf("the reply is no %s file: %s", extension, reply.Words()))
	case extension == ".pdb" && lastLine != "END", extension == ".cif" && lastLine[0] != '#' && !bytes.HasSuffix(reply.Body, []byte("\n")):
		return remote.Passing(fmt.Errorf("the %s file is cut short, at: %s", extension, lastLine))
	}
	_, err := lookup.Piece(ctx, run, &projection.Needs{}, []xdm.QName{{Local: flatfile.PDB.Root}}, func(w xdm.Writer) error {
		return r.write(ctx, run, reply.Body, w)
	})
	return err
}

func (r *rcsb) write(_ context.Context, _ *wrappers.Run, body []byte, w xdm.Writer) error {
	format := flatfile.PDB
	if start := bytes.TrimSpace(body); bytes.HasPrefix(start, []byte("data_")) || bytes.HasPrefix(start, []byte("#")) {
		format = flatfile.MMCIF
	}
	return format.Records(bytes.NewReader(body), "a file of "+r.name, w)
}
