package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

type entrezKeys struct {
	DB     string `yaml:"db,required"`
	URL    string `yaml:"url"`
	APIKey string `yaml:"api_key"`
	Email  string `yaml:"email"`
	// These describe a database that is not built in.
	Root    string            `yaml:"root"`
	ID      string            `yaml:"id"`
	RetType string            `yaml:"rettype"`
	Fields  map[string]string `yaml:"fields"`

	remote.Options `yaml:",inline"`
}

// Entrez returns a source for one of NCBI's databases.
func Entrez(entry *sources.Entry) (wrappers.Source, error) {
	const rateUnset, rateWithoutKey, rateWithKey = -1, 3, 10
	keys := entrezKeys{URL: "https://eutils.ncbi.nlm.nih.gov/entrez/eutils", Options: remote.Defaults(rateUnset)}
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	if keys.Rate == rateUnset {
		if keys.Rate = rateWithoutKey; keys.APIKey != "" {
			keys.Rate = rateWithKey
		}
	}
	e := &entrez{name: entry.Name, credentials: url.Values{"tool": {"xylem"}}}
	for name, value := range map[string]string{"api_key": keys.APIKey, "email": keys.Email} {
		if value != "" {
			e.credentials.Set(name, value)
		}
	}
	var err error
	if e.database, err = databaseOf(entry, keys); err != nil {
		return nil, err
	}
	if e.base, err = remote.BaseURL(entry, "url", keys.URL); err != nil {
		return nil, err
	}
	if e.client, err = remote.New(entry, keys.Options); err != nil {
		return nil, err
	}
	s := &service{
		name: entry.Name, protocol: e, language: e.language(), around: e.around, batch: e.batch,
		aliases: e.byAccession, compare: numerically, vocabulary: e.vocabulary,
	}
	if e.byAccession {
		s.compare = strings.Compare
	}
	return s, nil
}

// entrez speaks NCBI's E-utilities. It keeps nothing on their history server, whose sets can vanish.
type entrez struct {
	xmlRecords
	*database
	name, base  string
	client      *remote.Client
	credentials url.Values
}

// request is always a POST, which takes any number of ids and keeps the key out of the URL.
func (e *entrez) request(utility string, fields url.Values) *remote.Request {
	request := remote.Form(e.base+"/"+utility+".fcgi", fields)
	request.Credentials = e.credentials
	return request
}

// open returns the root of a reply, if it has the expected name and reports no error. Entrez reports faults that pass
// and faults that last under any status, so the words decide.
func (e *entrez) open(ctx context.Context, run *wrappers.Run, reply *remote.Reply, expected string) (*xdm.Node, error) {
	if !reply.OK() {
		if reply.Status == http.StatusBadRequest {
			return nil, judgeEntrez(reply.Refusal())
		}
		return nil, reply.Refusal()
	}
	root, err := rootOf(ctx, run, reply)
	if err != nil {
		return nil, err
	}
	faults := slices.Concat(lookup.Texts(root, "ERROR"), lookup.Texts(root, "error"))
	if root.QName().Local == "eSummaryResult" {
		faults = summaryFaults(root, faults)
	}
	if len(faults) > 0 {
		return nil, judgeEntrez(errors.New(strings.Join(faults, "; ")))
	}
	if name := root.QName().Local; name != expected {
		return nil, remote.Passing(fmt.Errorf("the reply is <%s>, not <%s>: %s", name, expected, reply.Words()))
	}
	return root, nil
}

// summaryFaults passes over the ids that esummary rejects, since it still sends the others. It adds the comment in
// which a set that calls itself "OK" reports trouble.
func summaryFaults(root *xdm.Node, faults []string) []string {
	faults = slices.DeleteFunc(faults, func(fault string) bool { return strings.HasPrefix(fault, "Invalid uid") })
	for _, set := range lookup.Nodes(root, "DocumentSummarySet") {
		for child := range set.Children {
			if child.Kind() == xdm.ElementKind {
				break
			}
			if child.Kind() == xdm.CommentKind {
				faults = append(faults, child.StringValue())
			}
		}
	}
	return faults
}

func judgeEntrez(fault error) error {
	lasting := regexp.MustCompile(`(?i)invalid (db|link|uid)|api key|empty term|not supported|unknown (db|database)`)
	if lasting.MatchString(fault.Error()) {
		return fault
	}
	return remote.Passing(fault)
}

func (e *entrez) fetchRequest(ids []string) *remote.Request {
	fields := url.Values{"db": {e.db}, "id": {strings.Join(ids, ",")}, "retmode": {"xml"}}
	if e.summaries {
		fields.Set("version", "2.0")
		return e.request("esummary", fields)
	}
	if e.retType != "" {
		fields.Set("rettype", e.retType)
	}
	return e.request("efetch", fields)
}

func (e *entrez) showFetch(ids []string) []string {
	return []string{e.client.Show(e.fetchRequest(ids))}
}

func (e *entrez) fetch(ctx context.Context, run *wrappers.Run, keys []key, keep func(record) error) error {
	for len(keys) > 0 {
		var records []record
		var unknown []key
		request := e.fetchRequest(textsOf(keys))
		request.Read = func(reply *remote.Reply) (err error) {
			if unknown = rejectedKeys(reply, keys); unknown != nil {
				return errRejected
			}
			records, err = e.readRecords(ctx, run, reply, keys)
			return err
		}
		err := e.client.Do(ctx, run, request)
		if err != nil && unknown == nil {
			return err
		}
		for _, r := range records {
			if err := keep(r); err != nil {
				return err
			}
		}
		if unknown == nil {
			break
		}
		// One id that is not understood can cost the whole reply, so the others are asked for again.
		keys = slices.DeleteFunc(slices.Clone(keys), func(k key) bool { return slices.Contains(unknown, k) })
	}
	return nil
}

var errRejected = errors.New("an id was not understood")

func textsOf(keys []key) []string {
	texts := make([]string, len(keys))
	for i, k := range keys {
		texts[i] = k.text
	}
	return texts
}

// rejectedKeys returns the keys that a short reply says it does not know. Its letters may be spaced apart.
func rejectedKeys(reply *remote.Reply, keys []key) (unknown []key) {
	const longestComplaint = 16 << 10
	if len(reply.Body) > longestComplaint {
		return nil
	}
	words := bytes.Join(bytes.Fields(bytes.ReplaceAll(reply.Body, []byte("+"), nil)), nil)
	if bytes.Contains(words, []byte("IDlistisempty")) {
		return keys
	}
	for _, match := range regexp.MustCompile(`(?i)Failedtounderstandid:([\w.]+?)(?:Error|[^\w.]|$)`).FindAllSubmatch(words, -1) {
		if at := slices.IndexFunc(keys, func(k key) bool { return k.text == string(match[1]) }); at >= 0 {
			unknown = append(unknown, keys[at])
		}
	}
	return unknown
}

func (e *entrez) readRecords(ctx context.Context, run *wrappers.Run, reply *remote.Reply, keys []key) ([]record, error) {
	root, err := e.open(ctx, run, reply, e.around[0])
	if err != nil {
		return nil, err
	}
	var records []record
	asked, delivered := textsOf(keys), map[string]bool{}
	for _, element := range lookup.Nodes(root, strings.Join(append(slices.Clone(e.around[1:]), "*"), "/")) {
		names := e.keysOf(element, asked)
		if names == nil {
			continue
		}
		body, err := lookup.Markup(element)
		if err != nil {
			return nil, err
		}
		records = append(records, record{id: names[0], aliases: names[1:], body: body})
		for _, name := range names {
			delivered[name] = true
		}
	}
	for _, k := range keys {
		if k.found && !delivered[k.text] {
			return nil, remote.Passing(undelivered(k.text))
		}
	}
	return records, nil
}
