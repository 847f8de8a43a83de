package flatfile

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func structureShape() *shape.Shape {
	authors := listOf("authors", shape.Leaf("author", ""))
	compound := with("id", shape.Parent("compound", texts("molecule authorChain* fragment ecNumber*")))
	source := with("compound", shape.Parent("source", texts("organism commonName taxId gene expressionSystem")))
	journal := shape.Parent("journal", authors, texts("title publication volume page year country issn pmid doi"))
	chemical := shape.Seq(texts("code chemicalName formula"), shape.Many(with("authorChain labelChain number", shape.Parent("site"))))
	ligands := shape.Or(shape.One(shape.Parent("ligand", chemical)), shape.One(shape.Parent("modifiedResidue", chemical)))
	reference := with("authorChain", shape.Parent("crossReference", texts("database accession name from to databaseFrom databaseTo")))
	atom := with(strings.Join(atomAttributes[:], " "), shape.Parent("atom"))
	entry := shape.Parent("entry",
		shape.One(shape.Parent("header", texts("idCode classification depositionDate"))),
		texts("title"),
		listOf("compounds", compound),
		listOf("sources", source),
		listOf("keywords", shape.Leaf("keyword", "")),
		texts("method*"),
		authors,
		shape.Optional(journal),
		shape.Optional(shape.Leaf("resolution", "double")),
		shape.Optional(shape.Parent("ligands", ligands.Times(1, shape.Unbounded))),
		listOf("sequences", with("authorChain labelChain length", shape.Leaf("sequence", ""))),
		listOf("crossReferences", reference),
		listOf("atoms", with("number", shape.Parent("model", shape.Many(atom)))),
	)
	return shape.Of(shape.Parent(structureRoot, shape.Many(entry)))
}

// texts is a sequence of optional elements that hold text. A name that ends in "*" may repeat.
func texts(names string) *shape.Particle {
	var parts []*shape.Particle
	for name := range strings.FieldsSeq(names) {
		if name, repeats := strings.CutSuffix(name, "*"); repeats {
			parts = append(parts, shape.Many(shape.Leaf(name, "")))
		} else {
			parts = append(parts, shape.Optional(shape.Leaf(name, "")))
		}
	}
	return shape.Seq(parts...)
}

func listOf(parent string, member *shape.Element) *shape.Particle {
	return shape.Optional(shape.Parent(parent, shape.Many(member)))
}

func with(attributes string, element *shape.Element) *shape.Element {
	for name := range strings.FieldsSeq(attributes) {
		element.Attributes = append(element.Attributes, &shape.Attribute{Name: xdm.QName{Local: name}})
	}
	return element
}
