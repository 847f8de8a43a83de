package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/remote"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	// uniProtPage is below the service's bound of 500, since an entry can take a megabyte.
	uniProtPage  = 200
	uniProtTerms = 50
)

// UniProt returns a source for the UniProt Knowledgebase.
func UniProt(entry *sources.Entry) (wrappers.Source, error) {
	keys := struct {
		URL            string `yaml:"url"`
		remote.Options `yaml:",inline"`
	}{URL: "https://rest.uniprot.org", Options: remote.Defaults(5)}
	keys.MaxWait = time.Minute // what the service asks for after a burst
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	base, err := remote.BaseURL(entry, "url", keys.URL)
	if err != nil {
		return nil, err
	}
	client, err := remote.New(entry, keys.Options)
	if err != nil {
		return nil, err
	}
	around := []string{"uniprot"}
	return &service{
		name: entry.Name, around: around, batch: uniProtPage, aliases: true, compare: strings.Compare, vocabulary: uniProtVocabulary,
		protocol: &uniProt{name: entry.Name, client: client, base: strings.TrimSuffix(base, "/uniprotkb") + "/uniprotkb"},
		language: &search.Language{
			Fields: below(around, uniProtFields()), Spaces: []string{"http://uniprot.org/uniprot", "https://uniprot.org/uniprot"},
			IsKey:  func(text string) bool { return uniProtAccession().MatchString(text) },
			Escape: strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace, Join: joinWithWords, MostTerms: uniProtTerms,
			Single:    []string{"entry/name", "protein", "recommendedName", "fullName", "organism", "sequence"},
			Stopwords: []string{"and", "or", "not"},
		},
	}, nil
}

var uniProtAccession = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^([OPQ][0-9][A-Z0-9]{3}[0-9]|[A-NR-Z][0-9]([A-Z][A-Z0-9]{2}[0-9]){1,2})$`)
})

type uniProt struct {
	xmlRecords
	name, base string
	client     *remote.Client
}

func (u *uniProt) request(endpoint string, fields url.Values) *remote.Request {
	fields.Set("format", "xml")
	fields.Set("size", strconv.Itoa(uniProtPage))
	return &remote.Request{Method: http.MethodGet, URL: u.base + endpoint + "?" + strings.ReplaceAll(fields.Encode(), "%2C", ",")}
}

func (u *uniProt) searchRequest(text string) *remote.Request {
	return u.request("/search", url.Values{"query": {text}, "sort": {"accession asc"}})
}

func (u *uniProt) primaryRequest(accessions []string) *remote.Request {
	return u.request("/accessions", url.Values{"accessions": {strings.Join(accessions, ",")}})
}

func (u *uniProt) secondaryRequest(accessions []string) *remote.Request {
	return u.searchRequest("sec_acc:" + strings.Join(accessions, " OR sec_acc:"))
}

func (u *uniProt) showSearch(text string) []string {
	return []string{u.client.Show(u.searchRequest(text))}
}

func (u *uniProt) showFetch(keys []string) []string {
	return []string{u.client.Show(u.primaryRequest(keys)), u.client.Show(u.secondaryRequest([]string{"{each that is not primary}"}))}
}

func (u *uniProt) search(ctx context.Context, run *wrappers.Run, q question, keep func(record) error) (ids []string, err error) {
	err = u.pages(ctx, run, u.searchRequest(q.text), q.most, func(r record) error {
		ids = append(ids, r.id)
		return keep(r)
	})
	return ids, err
}

// fetch searches for what is no primary accession: only that finds every successor of an entry that was split.
func (u *uniProt) fetch(ctx context.Context, run *wrappers.Run, keys []key, keep func(record) error) error {
	rest, most := textsOf(keys), int(run.Limits.SearchHits)
	err := u.pages(ctx, run, u.primaryRequest(rest), math.MaxInt, func(r record) error {
		rest = slices.DeleteFunc(rest, func(accession string) bool { return accession == r.id })
		return keep(r)
	})
	for some := range slices.Chunk(rest, uniProtTerms) {
		if err == nil {
			err = u.pages(ctx, run, u.secondaryRequest(some), most, keep)
		}
	}
	return err
}

// pages follows the links to the last page. Their count is not checked: it includes entries that XML leaves out.
func (u *uniProt) pages(ctx context.Context, run *wrappers.Run, request *remote.Request, most int, keep func(record) error) error {
	endpoint, _, _ := strings.Cut(request.URL, "?")
	seen := map[string]bool{}
	for done := 0; !seen[request.URL]; {
		seen[request.URL] = true
		var page uniProtReply
		request.Read = func(reply *remote.Reply) error { return page.read(ctx, run, reply) }
		if err := u.client.Do(ctx, run, request); err != nil {
			return err
		}
		if done += len(page.records); max(page.total, done) > most {
			return tooMany{max(page.total, done)}
		}
		for _, r := range page.records {
			if err := keep(r); err != nil {
				return err
			}
		}
		if page.next == "" {
			return nil
		}
		run.Progress(u.name+" search", int64(done), int64(page.total))
		// A mirror's link may name the service that it mirrors, so only the query is taken from it.
		_, query, _ := strings.Cut(page.next, "?")
		request = &remote.Request{Method: http.MethodGet, URL: endpoint + "?" + strings.ReplaceAll(query, " ", "%20")}
	}
	return xdm.Errorf("", "%s: the link to the next page leads back to an earlier one", u.name)
}

type uniProtReply struct {
	records []record
	total   int
	next    string
}

func (p *uniProtReply) read(ctx context.Context, run *wrappers.Run, reply *remote.Reply) error {
	const brokenOff = "Error encountered when streaming data"
	*p = uniProtReply{next: reply.NextLink()}
	p.total, _ = strconv.Atoi(reply.Header.Get("X-Total-Results"))
	switch {
	case !reply.OK():
		return reply.Refusal()
	case bytes.Contains(reply.Body[max(0, len(reply.Body)-1000):], []byte(brokenOff)):
		return remote.Passing(errors.New(brokenOff))
	}
	root, err := rootOf(ctx, run, reply)
	if err != nil {
		return err
	}
	if name := root.QName().Local; name != "uniprot" {
		return remote.Passing(fmt.Errorf("the reply is <%s>, not <uniprot>: %s", name, reply.Words()))
	}
	for _, entry := range lookup.Nodes(root, "entry") {
		accessions := lookup.Texts(entry, "accession")
		if accessions == nil {
			return errors.New("an entry has no accession")
		}
		body, err := lookup.Markup(entry)
		if err != nil {
			return err
		}
		p.records = append(p.records, record{id: accessions[0], aliases: accessions[1:], body: body})
	}
	return nil
}

func uniProtFields() []search.Field {
	whole := func(path, name string) search.Field {
		return search.Field{Path: "entry/" + path, Whole: []string{name + `:"%s"`}}
	}
	text := func(path, name string) search.Field {
		return search.Field{Path: "entry/" + path, Whole: []string{name + `:"%s"`}, Word: []string{name + ":%s"}}
	}
	size := func(name string) search.Field {
		return search.Field{Path: "entry/sequence/@" + name, Range: &search.Scale{Template: name + ":[%s TO %s]", Least: "0", Most: "999999999"}}
	}
	fields := []search.Field{
		{Path: "entry/accession", Key: true},
		whole("name", "id"),
		{Path: "entry/gene/name", Whole: []string{`gene_exact:"%s"`}, Word: []string{"gene:%s"}},
		text("organism/name", "organism_name"),
		{Path: "entry/organism/dbReference/@id", Whole: []string{"organism_id:%s"}, Integer: true, Respell: taxonID, Coded: true},
		{Path: "entry/organism/lineage/taxon", Whole: []string{`taxonomy_name:"%s"`}},
		size("length"), size("mass"),
		{Path: "entry/@dataset", Whole: []string{"reviewed:%s"}, Respell: reviewed, Coded: true},
		text("keyword", "keyword"),
		{Path: "entry/reference/citation/authorList/person/@name", Whole: []string{`lit_author:"%s"`}, Respell: firstWord},
		{Path: "entry/dbReference/@id", Whole: []string{`xref:"%s"`, `xref:"pdb-%s"`}, Respell: crossReference, Coded: true},
	}
	for _, name := range []string{"recommendedName/", "alternativeName/", "submittedName/"} {
		for _, part := range []string{"protein/", "protein/domain/", "protein/component/"} {
			if part == "protein/" || name != "submittedName/" {
				fields = append(fields, text(part+name+"fullName", "protein_name"), whole(part+name+"ecNumber", "ec"))
			}
		}
	}
	others := lookAlikes("entry/", "organismHost/name", "organismHost/dbReference/@id", "organismHost/lineage/taxon", "geneLocation/name",
		"comment/isoform/name", "comment/cofactor/name", "comment/disease/name", "feature/ligand/name", "feature/ligandPart/name",
		"comment/link/@name", "comment/@name", "comment/@mass", "comment/disease/@id", "comment/molecule/@id", "comment/disease/dbReference/@id",
		"comment/cofactor/dbReference/@id", "comment/reaction/dbReference/@id", "comment/physiologicalReaction/dbReference/@id",
		"comment/conflict/sequence/@id", "comment/interactant/dbReference/@id", "dbReference/molecule/@id", "keyword/@id", "feature/@id",
		"feature/ligand/dbReference/@id", "feature/ligandPart/dbReference/@id", "evidence/source/dbReference/@id",
		"evidence/importedFrom/dbReference/@id", "reference/citation/@name", "reference/citation/dbReference/@id",
		"reference/citation/editorList/person/@name", "reference/citation/authorList/consortium/@name",
		"reference/citation/editorList/consortium/@name")
	return append(fields, others...)
}

// taxonID keeps text that is no number out of the query, which it would fail.
func taxonID(text string) string {
	if isUID(text) {
		return text
	}
	return "0"
}

func reviewed(dataset string) string { return strconv.FormatBool(dataset == "Swiss-Prot") }

// firstWord takes the start of a surname from "Smith R.D.".
func firstWord(name string) string { return strings.Fields(name)[0] }

// crossReference refuses the ids of EC and GO, which have fields of their own.
func crossReference(id string) string {
	if strings.HasPrefix(id, "GO:") || strings.Count(id, ".") == 3 {
		return ""
	}
	return id
}
