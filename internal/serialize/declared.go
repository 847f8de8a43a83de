package serialize

import (
	"maps"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Declare applies the output declarations among a query's options. They win over those of a parameter document,
// which doc reads.
func (p *Parameters) Declare(options map[xdm.QName]string, static *xdm.Static, doc func(name, base string) (*xdm.Node, error)) error {
	declared := map[string]string{}
	for name, value := range options {
		if name.Space == xdm.OutputSpace {
			declared[name.Local] = value
		}
	}
	if name, ok := declared["parameter-document"]; ok {
		delete(declared, "parameter-document")
		if err := p.readDocument(name, static.BaseURI, doc); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(declared)) {
		if err := p.Set(name, declared[name], static.Namespaces); err != nil {
			return err
		}
	}
	// A query that says what the XML declaration holds wants one.
	if _, decided := declared["omit-xml-declaration"]; !decided && (p.Standalone != "" || p.Version == "1.1") {
		p.Declaration = true
	}
	return nil
}

func (p *Parameters) readDocument(name, base string, doc func(name, base string) (*xdm.Node, error)) error {
	document, err := doc(strings.TrimSpace(name), base)
	if err != nil {
		return xdm.Errorf("XQST0119", "the parameter document cannot be read: %w", err)
	}
	for root := range document.Children {
		if root.QName().Expanded() == (xdm.QName{Space: xdm.OutputSpace, Local: "serialization-parameters"}) {
			return p.Read(root)
		}
	}
	return xdm.Errorf("XQST0119", "%s holds no output:serialization-parameters element", name)
}
