package flatfile

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// pdbEntry is an entry of a flat file while it is read.
type pdbEntry struct {
	structure
	// texts holds the joined lines of each kind of record that may go on over several.
	texts map[string]*continued
	// margin is the last column of text. Before 1997 each line ended in the entry's id and a line number.
	margin int
	model  string
}

// continued joins lines with a space, or with none after a hyphen.
type continued struct{ strings.Builder }

func (c *continued) add(part string) {
	if c.Len() > 0 && part != "" && !strings.HasSuffix(c.String(), "-") {
		c.WriteByte(' ')
	}
	c.WriteString(part)
}

func nextPDB(in *lines, out writer) (bool, error) {
	entry := &pdbEntry{texts: map[string]*continued{}, margin: 80, model: "1"}
	foreign := false
	for in.next() {
		record := columns(in.text, 1, 6)
		if entry.begun && record == "HEADER" {
			in.back()
			break
		}
		if entry.begun && record == "END" {
			break
		}
		if strings.HasPrefix(record, "ATOM ") { // a serial number of six digits
			record = "ATOM"
		}
		if record == "ATOM" || record == "HETATM" {
			entry.begin(out)
			if err := entry.readAtom(record, in); err != nil {
				return false, err
			}
		} else if entry.read(record, in.text) {
			entry.begin(out)
		} else if record != "" && record != "END" && record != "REMARK" {
			foreign = true
		}
	}
	if !entry.begun && foreign {
		return false, in.errorf("this is no PDB file: it has no HEADER, TITLE, SEQRES or ATOM line")
	}
	if entry.begun {
		entry.finish()
		entry.end(out)
	}
	return entry.begun, nil
}

// read takes in a line, and reports whether its record is one of those that make an entry.
func (e *pdbEntry) read(record, line string) bool {
	switch record {
	case "HEADER":
		e.classification, e.deposited, e.id = columns(line, 11, 50), isoDate(columns(line, 51, 59)), columns(line, 63, 66)
		if e.id != "" && columns(line, 73, 76) == e.id {
			e.margin = 72
		}
	case "TITLE", "COMPND", "SOURCE", "KEYWDS", "EXPDTA", "AUTHOR":
		e.add(record, columns(line, 11, e.margin))
	case "JRNL":
		e.readJournal(line)
	case "REMARK":
		if columns(line, 7, 10) == "2" && columns(line, 12, 22) == "RESOLUTION." {
			e.resolution = plainNumber(strings.Fields(columns(line, 23, 80) + " -")[0])
		}
		return false
	case "DBREF", "DBREF1", "DBREF2":
		e.readReference(record, line)
	case "SEQRES":
		e.readResidues(line)
	case "HET":
		group := e.ligand(columns(line, 8, 10))
		group.sites = append(group.sites, site{authorChain: columns(line, 13, 13), number: columns(line, 14, 18)})
	case "HETNAM":
		e.add("HETNAM "+columns(line, 12, 14), columns(line, 16, 70))
	case "FORMUL":
		e.add("FORMUL "+columns(line, 13, 15), columns(line, 20, 70))
	case "MODEL":
		e.model = cmp.Or(columns(line, 7, 20), e.model)
	default:
		return false
	}
	return true
}

func (e *pdbEntry) add(kind, part string) {
	if e.texts[kind] == nil {
		e.texts[kind] = &continued{}
	}
	e.texts[kind].add(part)
}

func (e *pdbEntry) text(kind string) string {
	if text := e.texts[kind]; text != nil {
		return text.String()
	}
	return ""
}

func (e *pdbEntry) readJournal(line string) {
	if e.journal == nil {
		e.journal = &citation{}
	}
	switch kind, j := columns(line, 13, 16), e.journal; kind {
	case "REF":
		e.add("JRNL REF", columns(line, 20, 47))
		j.volume, j.page = cmp.Or(j.volume, columns(line, 52, 55)), cmp.Or(j.page, columns(line, 57, 61))
		j.year = cmp.Or(j.year, columns(line, 63, 66))
	case "REFN":
		j.country = columns(line, 33, 34)
		if label := columns(line, 36, 39); label == "ISSN" || label == "ESSN" {
			j.issn = columns(line, 41, 65)
		}
	case "DOI":
		j.doi += columns(line, 20, e.margin)
	default:
		e.add("JRNL "+kind, columns(line, 20, e.margin))
	}
}

func (e *pdbEntry) readReference(record, line string) {
	e.id = cmp.Or(e.id, columns(line, 8, 11))
	if record == "DBREF2" {
		if len(e.references) > 0 {
			r := &e.references[len(e.references)-1]
			r.accession, r.databaseFrom, r.databaseTo = columns(line, 19, 40), columns(line, 46, 55), columns(line, 58, 67)
		}
		return
	}
	r := crossReference{
		chain: columns(line, 13, 13), from: columns(line, 15, 18), to: columns(line, 21, 24),
		database: columns(line, 27, 32), name: columns(line, 48, 67),
	}
	if record == "DBREF" {
		r.accession, r.name = columns(line, 34, 41), columns(line, 43, 54)
		r.databaseFrom, r.databaseTo = columns(line, 56, 60), columns(line, 63, 67)
	}
	e.references = append(e.references, r)
}

func (e *pdbEntry) readResidues(line string) {
	id := columns(line, 12, 12)
	if len(e.chains) == 0 || e.chains[len(e.chains)-1].author != id {
		e.chains = append(e.chains, &chain{author: id})
	}
	last := e.chains[len(e.chains)-1]
	last.residues = append(last.residues, strings.Fields(columns(line, 20, 70))...)
}

func (e *pdbEntry) readAtom(record string, in *lines) error {
	if !e.withAtoms {
		return nil
	}
	line := in.text[:min(len(in.text), e.margin)]
	x, y, z := columns(line, 31, 38), columns(line, 39, 46), columns(line, 47, 54)
	for _, coordinate := range [...]string{x, y, z} {
		if _, err := strconv.ParseFloat(coordinate, 64); err != nil || len(line) < 54 || strings.Contains(line, "\t") {
			return in.errorf("an atom has no coordinates in columns 31 to 54").WithHint("the line is cut short, or its columns have moved")
		}
	}
	e.addAtom(e.model, atom{
		record, columns(line, len(record)+1, 11), columns(line, 13, 16), columns(line, 17, 17), columns(line, 18, 20),
		columns(line, 22, 22), "", columns(line, 23, 26), columns(line, 27, 27), x, y, z,
		columns(line, 55, 60), columns(line, 61, 66), columns(line, 77, 78), signFirst(columns(line, 79, 80)),
	})
	return nil
}

func (e *pdbEntry) finish() {
	e.title = e.text("TITLE")
	e.keywords, e.methods, e.authors = split(e.text("KEYWDS"), ","), split(e.text("EXPDTA"), ";"), split(e.text("AUTHOR"), ",")
	for _, m := range molecules(e.text("COMPND"), "MOLECULE") {
		e.compounds = append(e.compounds, compound{
			id: m["MOL_ID"], molecule: m["MOLECULE"], fragment: m["FRAGMENT"],
			chains: split(m["CHAIN"], ","), ecNumbers: split(m["EC"], ","),
		})
	}
	for _, m := range molecules(e.text("SOURCE"), "ORGANISM_SCIENTIFIC") {
		e.sources = append(e.sources, source{
			compound: m["MOL_ID"], organism: m["ORGANISM_SCIENTIFIC"], commonName: m["ORGANISM_COMMON"],
			taxID: m["ORGANISM_TAXID"], gene: m["GENE"], host: m["EXPRESSION_SYSTEM"],
		})
	}
	if j := e.journal; j != nil {
		j.authors, j.title = split(e.text("JRNL AUTH"), ","), e.text("JRNL TITL")
		j.publication, j.pmid = e.text("JRNL REF"), e.text("JRNL PMID")
	}
	for _, group := range e.ligands {
		group.name, group.formula = e.text("HETNAM "+group.code), e.text("FORMUL "+group.code)
		if copies, rest, ok := strings.Cut(group.formula, "("); ok && isDigits(copies) {
			group.formula = strings.TrimSuffix(rest, ")")
		}
	}
}

// molecules reads "TOKEN: value;" pairs, of which each MOL_ID opens a molecule. Old entries have free text instead,
// which is filed under the token untagged.
func molecules(text, untagged string) []map[string]string {
	var all []map[string]string
	token := untagged
	for _, part := range split(text, ";") {
		name, value, tagged := strings.Cut(part, ":")
		if tagged = tagged && !strings.ContainsAny(name, " ("); tagged {
			token, part = name, strings.TrimSpace(value)
		}
		if len(all) == 0 || (tagged && token == "MOL_ID") {
			all = append(all, map[string]string{})
		}
		molecule := all[len(all)-1]
		if molecule[token] != "" {
			part = molecule[token] + "; " + part
		}
		molecule[token] = part
	}
	return all
}

// isoDate turns 13-DEC-97 into 1997-12-13, and leaves other text alone.
func isoDate(text string) string {
	if date, err := time.Parse("02-Jan-06", text); err == nil {
		return date.Format(time.DateOnly)
	}
	return text
}

// plainNumber spells a number without trailing zeros, since the two formats pad differently. Other text gives "".
func plainNumber(text string) string {
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return ""
}

// signFirst turns the charges 2- and 2+ into -2 and 2.
func signFirst(charge string) string {
	if digits, negative := strings.CutSuffix(charge, "-"); negative {
		return "-" + digits
	}
	return strings.TrimSuffix(charge, "+")
}
