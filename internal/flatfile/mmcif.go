package flatfile

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// cifEntry is an entry of an mmCIF file while it is read. Its text is respelled as the flat file has it, in capitals,
// so that a query means the same whichever file an entry comes from.
type cifEntry struct {
	structure
	// kept holds the rows of the categories that refer to each other, until all are read.
	kept map[string][]cifRow
	// lastResidue tells the alternatives for one place in a chain from the next place.
	lastResidue string
}

func nextMMCIF(in *lines, out writer) (bool, error) {
	entry := &cifEntry{kept: map[string][]cifRow{}}
	name, found := readBlock(in, func(category string, row cifRow) {
		entry.begin(out)
		entry.read(category, row)
	})
	if found {
		entry.begin(out)
		entry.id = cmp.Or(entry.id, name)
		entry.finishMolecules()
		entry.finishLigands()
		entry.finishReferences()
		entry.end(out)
	}
	return found, nil
}

// capitals leaves letters outside ASCII alone: µ and α are symbols.
func (r cifRow) capitals(items ...string) string {
	return strings.Map(func(c rune) rune {
		if c > unicode.MaxASCII {
			return c
		}
		return unicode.ToUpper(c)
	}, r.get(items...))
}

func (e *cifEntry) read(category string, row cifRow) {
	switch category {
	case "atom_site":
		e.readAtom(row)
	case "entry":
		e.id = row.get("id")
	case "struct":
		e.title = row.capitals("title")
	case "struct_keywords":
		e.classification, e.keywords = row.capitals("pdbx_keywords"), split(row.capitals("text"), ",")
	case "pdbx_database_status", "database_pdb_rev":
		e.deposited = cmp.Or(e.deposited, row.get("recvd_initial_deposition_date", "date_original"))
	case "exptl":
		e.methods = append(e.methods, row.capitals("method"))
	case "refine", "em_3d_reconstruction":
		e.resolution = cmp.Or(e.resolution, plainNumber(row.get("ls_d_res_high", "resolution")))
	case "audit_author":
		e.authors = append(e.authors, initialsFirst(row.capitals("name")))
	case "citation", "citation_author":
		e.readCitation(category, row)
	case "entity_src_gen", "entity_src_nat", "pdbx_entity_src_syn":
		e.readSource(row)
	case "pdbx_poly_seq_scheme":
		e.readResidue(row)
	case "pdbx_nonpoly_scheme", "pdbx_branch_scheme":
		e.addSite(row)
	case "entity", "entity_poly", "entity_poly_seq", "chem_comp", "struct_ref", "struct_ref_seq":
		e.kept[category] = append(e.kept[category], cifRow{row.index, slices.Clone(row.values)})
	}
}

// initialsFirst turns "PHILLIPS JR., G.N." into "G.N.PHILLIPS JR.".
func initialsFirst(name string) string {
	surname, initials, _ := strings.Cut(name, ",")
	if initials = strings.TrimSpace(initials); initials != "" && !strings.HasSuffix(initials, ".") {
		initials += " "
	}
	return initials + strings.TrimSpace(surname)
}

func (e *cifEntry) readAtom(row cifRow) {
	if !e.withAtoms {
		return
	}
	charge := row.get("pdbx_formal_charge")
	if charge == "0" {
		charge = ""
	}
	e.addAtom(cmp.Or(row.get("pdbx_pdb_model_num"), "1"), atom{
		row.get("group_pdb"), row.get("id"), row.get("auth_atom_id", "label_atom_id"), row.get("label_alt_id"),
		row.get("auth_comp_id", "label_comp_id"), row.get("auth_asym_id"), row.get("label_asym_id"),
		row.get("auth_seq_id", "label_seq_id"), row.get("pdbx_pdb_ins_code"),
		row.get("cartn_x"), row.get("cartn_y"), row.get("cartn_z"),
		row.get("occupancy"), row.get("b_iso_or_equiv"), row.get("type_symbol"), charge,
	})
}

func (e *cifEntry) readCitation(category string, row cifRow) {
	if row.get("citation_id", "id") != "primary" {
		return
	}
	if e.journal == nil {
		e.journal = &citation{}
	}
	if category == "citation_author" {
		e.journal.authors = append(e.journal.authors, initialsFirst(row.capitals("name")))
		return
	}
	*e.journal = citation{
		authors: e.journal.authors, title: row.capitals("title"), publication: row.capitals("journal_abbrev"),
		volume: row.get("journal_volume"), page: row.capitals("page_first"), year: row.get("year"),
		country: row.get("country"), issn: row.get("journal_id_issn"), doi: row.capitals("pdbx_database_id_doi"),
	}
	if pmid := row.get("pdbx_database_id_pubmed"); isDigits(pmid) {
		e.journal.pmid = pmid
	}
}

func (e *cifEntry) readSource(row cifRow) {
	e.sources = append(e.sources, source{
		compound:   row.get("entity_id"),
		organism:   row.capitals("pdbx_gene_src_scientific_name", "pdbx_organism_scientific", "organism_scientific"),
		commonName: row.capitals("gene_src_common_name", "common_name", "organism_common_name"),
		taxID:      row.get("pdbx_gene_src_ncbi_taxonomy_id", "pdbx_ncbi_taxonomy_id", "ncbi_taxonomy_id"),
		gene:       row.capitals("pdbx_gene_src_gene"), host: row.capitals("pdbx_host_org_scientific_name"),
	})
}

func (e *cifEntry) readResidue(row cifRow) {
	label, code := row.get("asym_id"), row.get("mon_id")
	if len(e.chains) == 0 || e.chains[len(e.chains)-1].label != label {
		e.chains = append(e.chains, &chain{author: row.get("pdb_strand_id"), label: label})
		e.lastResidue = ""
	}
	if last, place := e.chains[len(e.chains)-1], row.get("seq_id"); place != e.lastResidue {
		last.residues = append(last.residues, code)
		e.lastResidue = place
	}
	if !isStandard(code) && row.get("pdb_mon_id", "auth_mon_id") != "" {
		e.addSite(row)
	}
}

func (e *cifEntry) addSite(row cifRow) {
	if code := row.get("mon_id"); code != "HOH" && code != "DOD" {
		group := e.ligand(code)
		group.sites = append(group.sites, site{
			authorChain: row.get("pdb_strand_id", "pdb_asym_id"), labelChain: row.get("asym_id"),
			number: row.get("pdb_seq_num") + row.get("pdb_ins_code"),
		})
	}
}

// byID indexes the rows of a category by one item.
func (e *cifEntry) byID(category, item string) map[string]cifRow {
	rows := map[string]cifRow{}
	for _, row := range e.kept[category] {
		rows[row.get(item)] = row
	}
	return rows
}

func (e *cifEntry) finishMolecules() {
	polymers := e.byID("entity_poly", "entity_id")
	for _, row := range e.kept["entity"] {
		if id := row.get("id"); row.get("type") == "polymer" {
			e.compounds = append(e.compounds, compound{
				id: id, molecule: row.capitals("pdbx_description"), fragment: row.capitals("pdbx_fragment"),
				chains: split(polymers[id].get("pdbx_strand_id"), ","), ecNumbers: split(row.get("pdbx_ec"), ","),
			})
		}
	}
	slices.SortStableFunc(e.sources, func(a, b source) int {
		return cmp.Or(cmp.Compare(len(a.compound), len(b.compound)), cmp.Compare(a.compound, b.compound))
	})
	if len(e.chains) == 0 {
		e.chainsFromEntities()
	}
}

// chainsFromEntities serves files, such as those of modelling programs, that do not list each chain's residues.
func (e *cifEntry) chainsFromEntities() {
	residues, last := map[string][]string{}, ""
	for _, row := range e.kept["entity_poly_seq"] {
		id := row.get("entity_id")
		if place := id + " " + row.get("num"); place != last {
			residues[id], last = append(residues[id], row.get("mon_id")), place
		}
	}
	for _, molecule := range e.compounds {
		for _, id := range molecule.chains {
			e.chains = append(e.chains, &chain{author: id, residues: residues[molecule.id]})
		}
	}
}

func (e *cifEntry) finishLigands() {
	components := e.byID("chem_comp", "id")
	for _, group := range e.ligands {
		component := components[group.code]
		group.name, group.formula = component.capitals("name"), chargeAsSuffix(component.capitals("formula"))
	}
}

// chargeAsSuffix turns "O4 S -2" into "O4 S 2-", and "NA 1" into "NA 1+".
func chargeAsSuffix(formula string) string {
	gap := strings.LastIndexByte(formula, ' ') + 1
	switch digits, negative := strings.CutPrefix(formula[gap:], "-"); {
	case !isDigits(digits):
		return formula
	case negative:
		return formula[:gap] + digits + "-"
	}
	return formula + "+"
}

func (e *cifEntry) finishReferences() {
	databases := e.byID("struct_ref", "id")
	for _, row := range e.kept["struct_ref_seq"] {
		database := databases[row.get("ref_id")]
		e.references = append(e.references, crossReference{
			chain: row.get("pdbx_strand_id"), database: database.get("db_name"), name: database.get("db_code"),
			accession: cmp.Or(row.get("pdbx_db_accession"), database.get("pdbx_db_accession")),
			from:      row.get("pdbx_auth_seq_align_beg"), to: row.get("pdbx_auth_seq_align_end"),
			databaseFrom: row.get("db_align_beg"), databaseTo: row.get("db_align_end"),
		})
	}
}
