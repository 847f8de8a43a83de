package standin

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"maps"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	uniProtSpace     = "http://uniprot.org/uniprot"
	uniProtAccession = `^([OPQ][0-9][A-Z0-9]{3}[0-9]|[A-NR-Z][0-9]([A-Z][A-Z0-9]{2}[0-9]){1,2})$`
	mostOrTerms      = 50
	mostEntries      = 500
)

func uniProtFields() map[string]string {
	return map[string]string{
		"id": "name", "protein_name": "protein/*/fullName protein/*/*/fullName", "ec": "protein/*/ecNumber protein/*/*/ecNumber",
		"gene": "gene/name", "gene_exact": "gene/name", "organism_name": "organism/name", "organism_id": "organism/dbReference/@id",
		"taxonomy_name": "organism/lineage/taxon", "length": "sequence/@length", "mass": "sequence/@mass", "keyword": "keyword",
		"lit_author": "reference/citation/authorList/person/@name", "xref": "", "reviewed": "", "accession": "", "sec_acc": "",
	}
}

func (s *Server) addUniProt(entry *xdm.Node, body []byte) {
	accessions := lookup.Texts(entry, "accession")
	r := &record{id: lookup.Text(entry, "accession"), body: body, index: indexOf(entry, uniProtFields())}
	r.index["reviewed"] = []string{words(strconv.FormatBool(lookup.Text(entry, "@dataset") == "Swiss-Prot"))}
	for i, accession := range accessions {
		field := map[bool]string{true: "accession", false: "sec_acc"}[i == 0]
		r.index[field] = append(r.index[field], words(accession))
	}
	for _, reference := range lookup.Nodes(entry, "dbReference") {
		r.index["xref"] = append(r.index["xref"], words(lookup.Text(reference, "@type")+"-"+lookup.Text(reference, "@id")))
	}
	s.database("uniprot").add(r)
}

func (s *Server) uniProt(r Request) Reply {
	found, err := s.uniProtEntries(r)
	size, start := number(r, "size", 25), number(r, "cursor", 0)
	if err == nil && size > mostEntries {
		err = fmt.Errorf("'size' must be at most %d", mostEntries)
	}
	if err != nil {
		return replyOf(http.StatusBadRequest, "application/xml", "<errorInfo><messages>"+html.EscapeString(err.Error())+"</messages></errorInfo>")
	}
	body := []byte(declaration + `<uniprot xmlns="` + uniProtSpace + `">` + "\n")
	for _, record := range found[min(start, len(found)):min(start+size, len(found))] {
		if record != nil {
			body = append(body, record.body...)
		}
	}
	body = append(body, "<copyright>A stand-in</copyright></uniprot>"...)
	reply := Reply{Status: http.StatusOK, Header: http.Header{}, Body: bytes.ReplaceAll(body, []byte(uniProtSpace), []byte(s.UniProtSpace))}
	reply.Header.Set("X-Total-Results", strconv.Itoa(len(found)))
	if start+size < len(found) {
		next := maps.Clone(r.Fields)
		next.Set("cursor", strconv.Itoa(start+size))
		reply.Header.Set("Link", "<"+s.URL+r.Path+"?fields=accession,id&"+strings.ReplaceAll(next.Encode(), "%2C", ",")+`>; rel="next"`)
	}
	return reply
}

// uniProtEntries has nil for an accession that is not primary: it is counted, but not sent.
func (s *Server) uniProtEntries(r Request) (found []*record, err error) {
	db := s.database("uniprot")
	if path.Base(r.Path) == "accessions" {
		valid := regexp.MustCompile(uniProtAccession)
		for accession := range strings.SplitSeq(r.Fields.Get("accessions"), ",") {
			if !valid.MatchString(accession) {
				return nil, fmt.Errorf("Accession '%s' has invalid format", accession)
			}
			found = append(found, db.byKey[accession])
		}
		return found, nil
	}
	text := r.Fields.Get("query")
	if strings.Count(text, " OR ") >= mostOrTerms {
		return nil, fmt.Errorf("Too many OR conditions in query. Maximum allowed is %d", mostOrTerms)
	}
	query := &uniProtQuery{tokens: regexp.MustCompile(`[()]|(?:\w+:)?(?:"(?:\\.|[^"\\])*"|\[[^\]]*\]|[^\s()]+)`).FindAllString(text, -1)}
	matches := query.any()
	if query.err != nil {
		return nil, query.err
	}
	found = db.find(matches)
	if slices.Reverse(found); r.Fields.Get("sort") == "accession asc" {
		slices.SortFunc(found, func(a, b *record) int { return strings.Compare(a.id, b.id) })
	}
	return found, nil
}

type uniProtQuery struct {
	tokens []string
	err    error
}

func (q *uniProtQuery) take(token string) bool {
	if len(q.tokens) == 0 || q.tokens[0] != token {
		return false
	}
	q.tokens = q.tokens[1:]
	return true
}

func (q *uniProtQuery) any() test {
	matches := q.all()
	for q.take("OR") {
		matches = either(matches, q.all())
	}
	return matches
}

func (q *uniProtQuery) all() test {
	matches := q.term()
	for q.take("AND") || (len(q.tokens) > 0 && q.tokens[0] != "OR" && q.tokens[0] != ")") {
		matches = both(matches, q.term())
	}
	return matches
}

func (q *uniProtQuery) term() test {
	switch {
	case q.take("NOT"):
		inner := q.term()
		return func(r *record) bool { return !inner(r) }
	case q.take("("):
		inner := q.any()
		if !q.take(")") {
			q.err = errors.New("query parameter has an invalid syntax")
		}
		return inner
	case len(q.tokens) == 0:
		q.err = errors.New("query parameter has an invalid syntax")
		return nil
	}
	field, value, named := strings.Cut(q.tokens[0], ":")
	q.tokens = q.tokens[1:]
	if _, known := uniProtFields()[field]; !named {
		return either(hasPhrase("protein_name", field), hasPhrase("gene", field))
	} else if !known {
		q.err = fmt.Errorf("'%s' is not a valid search field", field)
	}
	if from, to, isRange := strings.Cut(strings.Trim(value, "[]"), " TO "); isRange && value[0] == '[' {
		return hasBetween(field, from, to)
	}
	if slices.Contains([]string{"protein_name", "gene", "organism_name", "keyword", "lit_author", "xref"}, field) {
		return hasPhrase(field, value)
	}
	return hasWhole(field, value)
}
