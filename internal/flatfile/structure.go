package flatfile

import (
	"slices"
	"strconv"
	"strings"
)

const structureRoot = "PDB"

// structure is an entry of the Protein Data Bank, from either of its formats. Text is spelled as in the flat file.
type structure struct {
	id, classification, deposited, title, resolution string
	compounds                                        []compound
	sources                                          []source
	keywords, methods, authors                       []string
	journal                                          *citation
	ligands                                          []*ligand
	chains                                           []*chain
	references                                       []crossReference
	models                                           []*model

	begun, withAtoms bool
}

type compound struct {
	id, molecule, fragment string
	chains, ecNumbers      []string
}

type source struct{ compound, organism, commonName, taxID, gene, host string }

type citation struct {
	authors                                                          []string
	title, publication, volume, page, year, country, issn, pmid, doi string
}

// ligand is a chemical group other than water and the standard residues, with a site for each copy.
type ligand struct {
	code, name, formula string
	sites               []site
}

type site struct{ authorChain, labelChain, number string }

// chain has the id that the authors gave it, and in mmCIF also the archive's label.
type chain struct {
	author, label string
	residues      []string
}

type crossReference struct{ chain, database, accession, name, from, to, databaseFrom, databaseTo string }

type model struct {
	number string
	atoms  []atom
}

// atom has a value for each of atomAttributes.
type atom [len(atomAttributes)]string

var atomAttributes = [...]string{
	"record", "serial", "name", "altLoc", "residue", "authorChain", "labelChain", "number", "insertion",
	"x", "y", "z", "occupancy", "bFactor", "element", "charge",
}

func (s *structure) ligand(code string) *ligand {
	for _, known := range s.ligands {
		if known.code == code {
			return known
		}
	}
	s.ligands = append(s.ligands, &ligand{code: code})
	return s.ligands[len(s.ligands)-1]
}

func (s *structure) addAtom(modelNumber string, a atom) {
	if len(s.models) == 0 || s.models[len(s.models)-1].number != modelNumber {
		s.models = append(s.models, &model{number: modelNumber})
	}
	last := s.models[len(s.models)-1]
	last.atoms = append(last.atoms, a)
}

// begin opens the entry's element, if it is not yet open, and learns whether the atoms are wanted: they are nearly
// all of an entry.
func (s *structure) begin(out writer) {
	if !s.begun {
		out.start("entry")
		s.begun, s.withAtoms = true, out.wants("atoms", "model", "atom")
	}
}

// end writes what was read, and closes the element.
func (s *structure) end(out writer) {
	out.start("header")
	out.leaf("idCode", s.id)
	out.leaf("classification", s.classification)
	out.leaf("depositionDate", s.deposited)
	out.EndElement()
	out.leaf("title", s.title)
	group(out, "compounds", s.compounds, out.compound)
	group(out, "sources", s.sources, out.source)
	out.list("keywords", "keyword", s.keywords)
	out.leaves("method", s.methods)
	out.list("authors", "author", s.authors)
	if s.journal != nil {
		out.citation(s.journal)
	}
	out.leaf("resolution", s.resolution)
	slices.SortFunc(s.ligands, func(a, b *ligand) int { return strings.Compare(a.code, b.code) })
	group(out, "ligands", s.ligands, func(l *ligand) { out.ligand(l, s.inChain(l.code)) })
	group(out, "sequences", s.chains, out.chain)
	group(out, "crossReferences", s.references, out.crossReference)
	group(out, "atoms", s.models, out.model)
	out.EndElement()
}

// inChain reports whether a group is a modified residue. A standard one that is listed as a ligand is a free copy.
func (s *structure) inChain(code string) bool {
	return !isStandard(code) && slices.ContainsFunc(s.chains, func(c *chain) bool { return slices.Contains(c.residues, code) })
}

func (w writer) compound(c compound) {
	w.start("compound")
	w.attribute("id", c.id)
	w.leaf("molecule", c.molecule)
	w.leaves("authorChain", c.chains)
	w.leaf("fragment", c.fragment)
	w.leaves("ecNumber", c.ecNumbers)
	w.EndElement()
}

func (w writer) source(s source) {
	w.start("source")
	w.attribute("compound", s.compound)
	w.leaf("organism", s.organism)
	w.leaf("commonName", s.commonName)
	w.leaf("taxId", s.taxID)
	w.leaf("gene", s.gene)
	w.leaf("expressionSystem", s.host)
	w.EndElement()
}

func (w writer) citation(c *citation) {
	w.start("journal")
	w.list("authors", "author", c.authors)
	w.leaf("title", c.title)
	w.leaf("publication", c.publication)
	w.leaf("volume", c.volume)
	w.leaf("page", c.page)
	w.leaf("year", c.year)
	w.leaf("country", c.country)
	w.leaf("issn", c.issn)
	w.leaf("pmid", c.pmid)
	w.leaf("doi", c.doi)
	w.EndElement()
}

func (w writer) ligand(l *ligand, inChain bool) {
	if inChain {
		w.start("modifiedResidue")
	} else {
		w.start("ligand")
	}
	w.leaf("code", l.code)
	w.leaf("chemicalName", l.name)
	w.leaf("formula", l.formula)
	for _, s := range l.sites {
		w.start("site")
		w.attribute("authorChain", s.authorChain)
		w.attribute("labelChain", s.labelChain)
		w.attribute("number", s.number)
		w.EndElement()
	}
	w.EndElement()
}

func (w writer) chain(c *chain) {
	w.start("sequence")
	w.attribute("authorChain", c.author)
	w.attribute("labelChain", c.label)
	w.attribute("length", strconv.Itoa(len(c.residues)))
	w.Text(oneLetterCodes(c.residues))
	w.EndElement()
}

func (w writer) crossReference(r crossReference) {
	w.start("crossReference")
	w.attribute("authorChain", r.chain)
	w.leaf("database", r.database)
	w.leaf("accession", r.accession)
	w.leaf("name", r.name)
	w.leaf("from", r.from)
	w.leaf("to", r.to)
	w.leaf("databaseFrom", r.databaseFrom)
	w.leaf("databaseTo", r.databaseTo)
	w.EndElement()
}

func (w writer) model(m *model) {
	w.start("model")
	w.attribute("number", m.number)
	for i := range m.atoms {
		w.start("atom")
		for j, value := range &m.atoms[i] {
			w.attribute(atomAttributes[j], value)
		}
		w.EndElement()
	}
	w.EndElement()
}
