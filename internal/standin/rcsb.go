package standin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// rcsbAttribute is a search attribute, with the operators that it allows: "exact", "words" or "range".
type rcsbAttribute struct{ operators, paths string }

func rcsbAttributes() map[string]rcsbAttribute {
	return map[string]rcsbAttribute{
		"rcsb_entry_container_identifiers.entry_id": {"exact", "header/idCode"},
		"struct_keywords.pdbx_keywords":             {"words", "header/classification"},
		"struct_keywords.text":                      {"words", "keywords/keyword"},
		"struct.title":                              {"words", "title"},
		"exptl.method":                              {"exact", "method"},
		"audit_author.name":                         {"exact words", "authors/author"},
		"rcsb_primary_citation.title":               {"words", "journal/title"},
		"rcsb_primary_citation.rcsb_authors":        {"words", "journal/authors/author"},
		"rcsb_accession_info.deposit_date":          {"range", "header/depositionDate"},
		"rcsb_entry_info.resolution_combined":       {"range", "resolution"},
		"chem_comp.name":                            {"exact words", "ligands/*/chemicalName"},
		"rcsb_nonpolymer_entity.pdbx_description":   {"words", "ligands/ligand/chemicalName"},
		"rcsb_polymer_entity.pdbx_description":      {"exact words", "compounds/compound/molecule"},

		"rcsb_entity_source_organism.scientific_name":                     {"exact", "sources/source/organism"},
		"rcsb_nonpolymer_entity_container_identifiers.nonpolymer_comp_id": {"exact", "ligands/ligand/code"},
	}
}

// addStructure serves a file under its name, and indexes the first file of each entry.
func (s *Server) addStructure(name string, content []byte, format *flatfile.Format) error {
	var builder xdm.Builder
	if err := format.Records(bytes.NewReader(content), name, &builder); err != nil {
		return err
	}
	entry, extension := builder.Finish(), path.Ext(name)
	if entry == nil {
		return fmt.Errorf("%s holds no entry", name)
	}
	r := &record{id: strings.TrimSuffix(path.Base(name), extension), index: map[string][]string{}, files: map[string][]byte{}}
	for attribute, described := range rcsbAttributes() {
		for _, text := range lookup.Texts(entry, described.paths) {
			if initials := strings.LastIndex(strings.TrimSuffix(text, " JR."), ".") + 1; strings.Contains(attribute, "author") {
				text = text[initials:] + ", " + text[:initials]
			}
			if described.operators != "range" {
				text = words(text)
			}
			r.index[attribute] = append(r.index[attribute], strings.ReplaceAll(text, "-", ""))
		}
	}
	s.database("pdb").add(r)
	s.database("pdb").byKey[r.id].files[extension] = content
	return nil
}

func (s *Server) download(r Request) Reply {
	name := path.Base(r.Path)
	extension := path.Ext(name)
	if found := s.database("pdb").byKey[strings.ToUpper(strings.TrimSuffix(name, extension))]; found != nil && found.files[extension] != nil {
		return Reply{Status: http.StatusOK, Body: found.files[extension]}
	}
	return replyOf(http.StatusNotFound, "text/html", "<html><body><h1>Not Found</h1></body></html>")
}

type rcsbNode struct {
	Type, Service string
	Operator      string `json:"logical_operator"`
	Nodes         []rcsbNode
	Parameters    struct {
		Attribute, Operator string
		Value               json.RawMessage
	}
}

func (s *Server) rcsbSearch(r Request) Reply {
	const mostRows = 10_000
	var request struct {
		Query   rcsbNode
		Options struct{ Paginate struct{ Start, Rows int } } `json:"request_options"`
	}
	page := &request.Options.Paginate
	page.Rows = 10
	var matches test
	err := json.Unmarshal([]byte(r.Body), &request)
	if err == nil {
		matches, err = request.Query.test()
	}
	if err == nil && page.Rows > mostRows {
		err = fmt.Errorf("rows must be at most %d", mostRows)
	}
	if err != nil {
		return inJSON(http.StatusBadRequest, map[string]any{"status": http.StatusBadRequest, "message": err.Error()})
	}
	found := s.database("pdb").find(matches)
	if len(found) == 0 {
		return Reply{Status: http.StatusNoContent}
	}
	slices.SortFunc(found, func(a, b *record) int { return strings.Compare(a.id, b.id) })
	var hits []any
	for _, record := range found[min(page.Start, len(found)):min(page.Start+page.Rows, len(found))] {
		hits = append(hits, map[string]any{"identifier": record.id, "score": 1})
	}
	return inJSON(http.StatusOK, map[string]any{"result_type": "entry", "total_count": len(found), "result_set": hits})
}

func inJSON(status int, value any) Reply {
	body, _ := json.Marshal(value) // maps of plain values
	return replyOf(status, "application/json", string(body))
}

func (n rcsbNode) test() (test, error) {
	if n.Type != "group" {
		return n.terminal()
	}
	all, join := test(func(*record) bool { return n.Operator != "or" }), both
	if n.Operator == "or" {
		join = either
	}
	for _, node := range n.Nodes {
		part, err := node.test()
		if err != nil {
			return nil, err
		}
		all = join(all, part)
	}
	return all, nil
}

func (n rcsbNode) terminal() (test, error) {
	name := n.Parameters.Attribute
	operators := rcsbAttributes()[name].operators
	var text string
	isText := json.Unmarshal(n.Parameters.Value, &text) == nil
	switch operator := n.Parameters.Operator; {
	case n.Service == "full_text" && isText:
		return either(hasPhrase("struct.title", text), hasPhrase("struct_keywords.text", text)), nil
	case (n.Service == "text_chem") != strings.HasPrefix(name, "chem_comp."):
	case operator == "exact_match" && isText && strings.Contains(operators, "exact"):
		return hasWhole(name, text), nil
	case operator == "contains_phrase" && isText && strings.Contains(operators, "words"):
		return hasPhrase(name, text), nil
	case operator == "range" && operators == "range":
		return rcsbRange(name, n.Parameters.Value)
	}
	return nil, fmt.Errorf("search is not enabled on [ %s ] attribute with operator [ %s ]", name, n.Parameters.Operator)
}

// rcsbRange leaves out each end unless it is asked for. A date is compared as the number that its digits make.
func rcsbRange(attribute string, value json.RawMessage) (test, error) {
	var ends struct {
		From, To any
		Lower    bool `json:"include_lower"`
		Upper    bool `json:"include_upper"`
	}
	err := json.Unmarshal(value, &ends)
	from, to := strings.ReplaceAll(fmt.Sprint(ends.From), "-", ""), strings.ReplaceAll(fmt.Sprint(ends.To), "-", "")
	within, atLower, atUpper := hasBetween(attribute, from, to), hasBetween(attribute, from, from), hasBetween(attribute, to, to)
	return func(r *record) bool { return within(r) && (ends.Lower || !atLower(r)) && (ends.Upper || !atUpper(r)) }, err
}
