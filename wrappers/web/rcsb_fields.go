package web

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/xylem-mediator/xylem/internal/search"
)

// jsonText escapes a text for use between quotes.
func jsonText(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted[1 : len(quoted)-1])
}

func joinInJSON(or bool, parts []string) string {
	operator := "and"
	if or {
		operator = "or"
	}
	return fmt.Sprintf(`{"type":"group","logical_operator":"%s","nodes":[%s]}`, operator, strings.Join(parts, ","))
}

func terminal(attribute, operator, value string) string {
	service := "text"
	if strings.HasPrefix(attribute, "chem_comp.") {
		service = "text_chem"
	}
	return `{"type":"terminal","service":"` + service + `","parameters":{"attribute":"` + attribute +
		`","operator":"` + operator + `","value":` + value + `}}`
}

func byPhrase(path string, respell func(string) string, attributes ...string) search.Field {
	field := search.Field{Path: path, Respell: respell}
	for _, attribute := range attributes {
		field.Whole = append(field.Whole, terminal(attribute, "contains_phrase", `"%s"`))
	}
	field.Word = field.Whole
	return field
}

func byExactMatch(path, attribute string) search.Field {
	return search.Field{Path: path, Whole: []string{terminal(attribute, "exact_match", `"%s"`)}}
}

// between includes both ends, which the service by default does not.
func between(attribute, end string) string {
	return terminal(attribute, "range", `{"from":`+end+`,"to":`+end+`,"include_lower":true,"include_upper":true}`)
}

// The index holds the values of the mmCIF file, which the flat file respells and breaks into lines.
func rcsbFields() []search.Field {
	chemicalName := []string{"chem_comp.name", "rcsb_nonpolymer_entity.pdbx_description"}
	return []search.Field{
		{Path: "entry/header/idCode", Key: true},
		byPhrase("entry/header/classification", firstLine, "struct_keywords.pdbx_keywords"),
		{Path: "entry/header/depositionDate", Range: &search.Scale{
			Template: between("rcsb_accession_info.deposit_date", `"%s"`), Least: "1970-01-01", Most: "2999-12-31", Unit: search.Date,
		}},
		byPhrase("entry/title", firstLine, "struct.title"),
		byPhrase("entry/compounds/compound/molecule", firstLine, "rcsb_polymer_entity.pdbx_description"),
		byExactMatch("entry/sources/source/organism", "rcsb_entity_source_organism.scientific_name"),
		byPhrase("entry/keywords/keyword", firstLine, "struct_keywords.text"),
		byExactMatch("entry/method", "exptl.method"),
		byPhrase("entry/authors/author", withoutInitials, "audit_author.name"),
		byPhrase("entry/journal/authors/author", withoutInitials, "rcsb_primary_citation.rcsb_authors"),
		byPhrase("entry/journal/title", firstLine, "rcsb_primary_citation.title"),
		{Path: "entry/resolution", Range: &search.Scale{
			Template: between("rcsb_entry_info.resolution_combined", "%s"), Least: "0", Most: "1000", Unit: search.Measure, Slack: 0.1,
		}},
		byExactMatch("entry/ligands/ligand/code", "rcsb_nonpolymer_entity_container_identifiers.nonpolymer_comp_id"),
		byPhrase("entry/ligands/ligand/chemicalName", firstLine, chemicalName...),
		byPhrase("entry/ligands/modifiedResidue/chemicalName", firstLine, chemicalName...),
		{Path: "entry/ligands/modifiedResidue/code"},
	}
}

// firstLine keeps the words that no line break and no column's end can have cut.
func firstLine(text string) string {
	const narrowestColumn = 40
	if len(text) < narrowestColumn {
		return text
	}
	return text[:max(strings.LastIndexAny(text[:narrowestColumn], " -"), 0)]
}

// withoutInitials turns "G.N.PHILLIPS JR." into "PHILLIPS".
func withoutInitials(name string) string {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(name), " JR."), " SR.")
	return strings.TrimSpace(name[strings.LastIndex(name, ".")+1:])
}
