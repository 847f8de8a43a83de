package flatfile

import (
	"cmp"
	"slices"
	"strings"
)

// valueColumn is where the text of a GenBank keyword starts, counting from 1.
const valueColumn = 13

// gbField is a keyword, such as DEFINITION or AUTHORS, with its lines.
type gbField struct {
	keyword string
	lines   []string
}

type gbFields []gbField

func (fields gbFields) lines(keyword string) []string {
	for _, field := range fields {
		if field.keyword == keyword {
			return field.lines
		}
	}
	return nil
}

func (fields gbFields) text(keyword string) string {
	return strings.TrimSpace(strings.Join(fields.lines(keyword), " "))
}

// sentence is text without the full stop that the flat file adds.
func (fields gbFields) sentence(keyword string) string {
	return strings.TrimSuffix(fields.text(keyword), ".")
}

type gbRecord struct {
	locus    gbLocus
	fields   gbFields
	features []*gbFeature
	sequence strings.Builder
}

type gbLocus struct{ name, length, strands, molecule, topology, division, date string }

func nextGenBank(in *lines, out writer) (bool, error) {
	if found, err := findLocus(in); !found {
		return false, err
	}
	record := &gbRecord{locus: parseLocus(in.text)}
	if record.locus.length == "" {
		return false, in.errorf(`the LOCUS line gives no length, such as "513 bp"`)
	}
	start, section := in.number, ""
	for in.next() && !strings.HasPrefix(in.text, "LOCUS ") {
		line := in.text
		if strings.HasPrefix(line, "//") {
			record.write(out)
			return true, nil
		}
		if line != "" && line[0] >= 'A' && line[0] <= 'Z' {
			section, _, _ = strings.Cut(line, " ")
			record.readField(line)
			continue
		}
		switch section {
		case "FEATURES":
			if err := record.readFeature(in); err != nil {
				return false, err
			}
		case "ORIGIN":
			record.readSequence(line)
		default:
			record.readField(line)
		}
	}
	return false, in.errorf(`the record %s, which starts on line %d, does not end with "//"`, record.locus.name, start).
		WithHint("the file may be cut short")
}

// findLocus skips to the next record. A release file has a heading before the first.
func findLocus(in *lines) (bool, error) {
	var stray error
	first := in.number == 0
	for in.next() {
		if strings.HasPrefix(in.text, "LOCUS ") {
			if stray != nil && !first {
				break
			}
			return true, nil
		}
		if in.text != "" && stray == nil {
			stray = in.errorf("a GenBank record starts with a LOCUS line")
		}
	}
	return false, stray
}

// parseLocus goes by words, since the columns of this line have changed over the years.
func parseLocus(line string) gbLocus {
	words := strings.Fields(line)[1:]
	unit := slices.IndexFunc(words, func(word string) bool { return word == "bp" || word == "aa" })
	if unit < 1 || !isDigits(words[unit-1]) {
		return gbLocus{}
	}
	locus := gbLocus{name: strings.Join(words[:unit-1], " "), length: words[unit-1], molecule: "NA", topology: "linear"}
	if words[unit] == "aa" {
		locus.molecule = "AA"
	}
	for _, word := range words[unit+1:] {
		switch lower := strings.ToLower(word); {
		case lower == "linear" || lower == "circular":
			locus.topology = lower
		case word[0] >= '0' && word[0] <= '9':
			locus.date = word
		case strings.HasSuffix(word, "DNA") || strings.HasSuffix(word, "RNA") || word == "NA":
			locus.molecule, locus.strands = molecule(word)
		default:
			locus.division = word
		}
	}
	return locus
}

// molecule reads "ds-DNA". Without a prefix the strands are those that NCBI's XML assumes.
func molecule(word string) (kind, strands string) {
	if prefix, kind, ok := strings.Cut(word, "-"); ok {
		return kind, map[string]string{"ss": "single", "ds": "double", "ms": "mixed"}[prefix]
	}
	if word == "DNA" {
		return word, "double"
	}
	return word, "single"
}

func (r *gbRecord) readField(line string) {
	keyword, text := columns(line, 1, valueColumn-1), columns(line, valueColumn, len(line))
	if first, _, early := strings.Cut(keyword, " "); early { // the text starts before its column
		_, text, _ = strings.Cut(line, first)
		keyword, text = first, strings.TrimSpace(text)
	}
	if keyword != "" {
		r.fields = append(r.fields, gbField{keyword: keyword})
	}
	if last := len(r.fields) - 1; last >= 0 {
		r.fields[last].lines = append(r.fields[last].lines, text)
	}
}

func (r *gbRecord) readSequence(line string) {
	for part := range strings.FieldsSeq(line) {
		if !isDigits(part) {
			r.sequence.WriteString(strings.ToLower(part))
		}
	}
}

func (r *gbRecord) write(out writer) {
	accessions := strings.Fields(r.fields.text("ACCESSION"))
	if region := slices.Index(accessions, "REGION:"); region >= 0 {
		accessions = accessions[:region]
	}
	primary := strings.Join(accessions[:min(1, len(accessions))], "")
	version, gi, _ := strings.Cut(r.fields.text("VERSION"), " ")
	organism, lineage := splitOrganism(r.fields.lines("ORGANISM"))

	out.start("GBSeq")
	out.leaf("GBSeq_locus", r.locus.name)
	out.leaf("GBSeq_length", r.locus.length)
	out.leaf("GBSeq_strandedness", r.locus.strands)
	out.leaf("GBSeq_moltype", r.locus.molecule)
	out.leaf("GBSeq_topology", r.locus.topology)
	out.leaf("GBSeq_division", r.locus.division)
	out.leaf("GBSeq_update-date", r.locus.date)
	out.leaf("GBSeq_definition", r.fields.sentence("DEFINITION"))
	out.leaf("GBSeq_primary-accession", primary)
	out.leaf("GBSeq_accession-version", version)
	if number, ok := strings.CutPrefix(strings.TrimSpace(gi), "GI:"); ok {
		out.list("GBSeq_other-seqids", "GBSeqid", []string{"gi|" + number})
	}
	out.list("GBSeq_secondary-accessions", "GBSecondary-accn", accessions[min(1, len(accessions)):])
	out.list("GBSeq_keywords", "GBKeyword", split(r.fields.sentence("KEYWORDS"), ";"))
	out.leaf("GBSeq_segment", r.fields.text("SEGMENT"))
	out.leaf("GBSeq_source", r.fields.text("SOURCE"))
	out.leaf("GBSeq_organism", organism)
	out.leaf("GBSeq_taxonomy", lineage)
	group(out, "GBSeq_references", r.references(), out.reference)
	out.leaf("GBSeq_comment", comment(r.fields.lines("COMMENT")))
	out.leaf("GBSeq_primary", strings.Join(r.fields.lines("PRIMARY"), "~"))
	out.leaf("GBSeq_source-db", r.fields.text("DBSOURCE"))
	group(out, "GBSeq_feature-table", r.features, func(f *gbFeature) { out.feature(f, cmp.Or(version, primary, r.locus.name)) })
	out.leaf("GBSeq_sequence", r.sequence.String())
	out.leaf("GBSeq_contig", strings.Join(r.fields.lines("CONTIG"), ""))
	group(out, "GBSeq_xrefs", databaseLinks(r.fields.lines("DBLINK")), out.xref)
	out.EndElement()
}

// splitOrganism tells a name, which may take several lines, from the lineage below it.
func splitOrganism(lines []string) (name, lineage string) {
	end := min(1, len(lines))
	for end < len(lines)-1 && !strings.Contains(lines[end], ";") {
		end++
	}
	return strings.Join(lines[:end], " "), strings.TrimSuffix(strings.TrimSpace(strings.Join(lines[end:], " ")), ".")
}

// comment marks a paragraph's end with "~~", as NCBI's XML does.
func comment(lines []string) string {
	paragraphs := split(strings.Join(lines, "\n"), "\n\n")
	return strings.ReplaceAll(strings.Join(paragraphs, "~~"), "\n", " ")
}

// databaseLinks reads lines such as "BioSample: SAMN1, SAMN2" as pairs of database and id.
func databaseLinks(lines []string) [][2]string {
	var links [][2]string
	database := ""
	for _, ids := range lines {
		if name, rest, ok := strings.Cut(ids, ":"); ok {
			database, ids = name, rest
		}
		for _, id := range split(ids, ",") {
			links = append(links, [2]string{database, id})
		}
	}
	return links
}

func (w writer) xref(link [2]string) {
	w.start("GBXref")
	w.leaf("GBXref_dbname", link[0])
	w.leaf("GBXref_id", link[1])
	w.EndElement()
}

// references returns the fields of each REFERENCE, up to the next.
func (r *gbRecord) references() []gbFields {
	var all []gbFields
	for _, field := range r.fields {
		if field.keyword == "REFERENCE" {
			all = append(all, nil)
		}
		if last := len(all) - 1; last >= 0 {
			all[last] = append(all[last], field)
		}
	}
	return all
}

func (w writer) reference(fields gbFields) {
	number, spans, _ := strings.Cut(fields.text("REFERENCE"), " ")
	position := strings.NewReplacer("(bases ", "", "(residues ", "", "(", "", ")", "", " to ", "..").Replace(spans)
	w.start("GBReference")
	w.leaf("GBReference_reference", number)
	w.leaf("GBReference_position", strings.TrimSpace(position))
	w.list("GBReference_authors", "GBAuthor", split(strings.ReplaceAll(fields.text("AUTHORS"), " and ", ", "), ", "))
	w.leaf("GBReference_consortium", fields.text("CONSRTM"))
	w.leaf("GBReference_title", fields.text("TITLE"))
	w.leaf("GBReference_journal", fields.text("JOURNAL"))
	w.leaf("GBReference_pubmed", fields.text("PUBMED"))
	w.leaf("GBReference_remark", fields.text("REMARK"))
	w.EndElement()
}
