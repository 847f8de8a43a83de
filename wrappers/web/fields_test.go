package web

import (
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
)

// eachPath visits each path of a shape, going through an element that holds itself only once.
func eachPath(element *shape.Element, above []*shape.Element, at string, visit func(path string, parent, element *shape.Element)) {
	at += "/" + element.Name.Local
	if len(above) > 0 {
		visit(at, above[len(above)-1], element)
	}
	for _, child := range element.Children() {
		if first := slices.Index(above, child); first < 0 || (child.Name.Local == "Taxon" && len(above) < 3) {
			eachPath(child, append(slices.Clip(above), element), at, visit)
		}
	}
}

func repeats(parent, child *shape.Element) bool {
	_, most := parent.Content.Bounds(func(leaf *shape.Particle) bool { return leaf.Kind == shape.Child && leaf.Element.Name == child.Name })
	return most > 1
}

// checkTable requires that each field exists, that no path that ends like one is missing, and that no element that
// may repeat is held to be single.
func checkTable(t *testing.T, language *search.Language, root *shape.Element, neverSent ...string) {
	t.Helper()
	listed, ends := map[string]bool{}, map[string]bool{}
	for _, field := range language.Fields {
		listed[field.Path] = true
	}
	for _, searchable := range language.Searchable() {
		ends[path.Base(searchable)] = true
	}
	single := map[string]bool{}
	eachPath(language.Outline().Roots[0], nil, "", func(at string, parent, element *shape.Element) {
		single[at] = !repeats(parent, element)
	})
	eachPath(root, nil, "", func(at string, parent, element *shape.Element) {
		if slices.ContainsFunc(neverSent, func(part string) bool { return strings.Contains(at, part) }) {
			return
		}
		if ends[element.Name.Local] && !listed[at] {
			t.Errorf("%s is not in the table", at)
		}
		if repeats(parent, element) && single[at] {
			t.Errorf("%s may repeat", at)
		}
		delete(listed, at)
	})
	for at := range listed {
		t.Errorf("%s does not exist", at)
	}
}

// checkVocabulary requires that each element which the vocabulary knows may lie wherever the DTD allows it.
func checkVocabulary(t *testing.T, vocabulary *shape.Vocabulary, root *shape.Element) {
	t.Helper()
	eachPath(root, nil, "", func(at string, _, element *shape.Element) {
		names := strings.Split(at, "/")[1:]
		if slices.Contains(names, "DeleteCitation") || slices.Contains(names, "math") {
			return
		}
		if vocabulary.Depth(element.Name.Local) > len(names) {
			t.Errorf("%s lies higher than the vocabulary says", at)
		}
		for _, outer := range names[:len(names)-1] {
			if !vocabulary.MayHold(outer, element.Name.Local) {
				t.Errorf("%s is not allowed inside %s", at, outer)
			}
		}
	})
}

func TestFieldTablesAgreeWithTheDTDs(t *testing.T) {
	for db, name := range map[string]string{"pubmed": "pubmed_250101.dtd", "nuccore": "NCBI_GBSeq.dtd", "taxonomy": "taxon.dtd"} {
		declared, err := dtd.Read(testenv.Shared(t, "data/dtd/"+name), func(path string) (string, error) {
			text, err := os.ReadFile(path)
			return string(text), err
		}, shape.Reading{Limits: limits.Default(), Warn: func(*xdm.Error) {}})
		if err != nil {
			t.Fatal(err)
		}
		d, err := databaseOf(sources.NewEntry(db, "entrez", "", nil), entrezKeys{DB: db})
		if err != nil {
			t.Fatal(err)
		}
		at := slices.IndexFunc(declared.Elements(), func(e *shape.Element) bool { return e.Name.Local == d.around[0] })
		checkVocabulary(t, shape.NewVocabulary(d.vocabulary), declared.Elements()[at])
		checkTable(t, d.language(), declared.Elements()[at], "DeleteCitation", "ReferenceList/ReferenceList", "LineageEx/Taxon/LineageEx", "LineageEx/Taxon/Aka")
	}
	checkTable(t, &search.Language{Fields: below([]string{"PDB"}, rcsbFields())}, flatfile.PDB.Shape().Roots[0])
}
