// Package shapetest lets tests hold shapes against xmllint, an independent validator.
package shapetest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/load"
	"github.com/xylem-mediator/xylem/internal/shape/xsd"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// Write writes a file into a folder and returns its path.
func Write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Infer returns the shape of documents.
func Infer(t testing.TB, options infer.Options, documents ...string) *shape.Shape {
	t.Helper()
	inferrer := infer.New(options)
	for _, document := range documents {
		if err := xmlread.Events(t.Context(), strings.NewReader(document), inferrer, xmlread.Options{Borrow: true}); err != nil {
			t.Fatal(err)
		}
	}
	return inferrer.Shape()
}

// TryLoad returns the shape of files, and the warnings.
func TryLoad(t testing.TB, paths ...string) (s *shape.Shape, warnings []string, err error) {
	warn := func(warning *xdm.Error) { warnings = append(warnings, warning.Error()) }
	s, err = load.Loader{Reading: shape.Reading{Limits: limits.Default(), Warn: warn}}.Files(t.Context(), paths...)
	return s, warnings, err
}

// Load returns the shape of files.
func Load(t testing.TB, paths ...string) *shape.Shape {
	t.Helper()
	s, _, err := TryLoad(t, paths...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Schemas holds the paths of a shape's schemas: its DTD, its XSD, and its XSD in one file.
// DTD is "" if a DTD cannot express the shape, and OneXSD unless it differs from XSD.
type Schemas struct{ DTD, XSD, OneXSD string }

// WriteSchemas writes a shape in each form.
func WriteSchemas(t testing.TB, s *shape.Shape) Schemas {
	t.Helper()
	dir, expressible := t.TempDir(), true
	schemas := Schemas{XSD: filepath.Join(dir, "shape.xsd")}
	if one, unchecked, err := xsd.WriteOne(s); err == nil && len(unchecked) > 0 {
		schemas.OneXSD = Write(t, dir, "one.xsd", one)
	}
	for _, file := range xsd.Write(s, "shape.xsd") {
		Write(t, dir, file.Name, file.Text)
	}
	if text := dtd.Write(s, func(*xdm.Error) { expressible = false }); expressible {
		schemas.DTD = Write(t, dir, "shape.dtd", text)
	}
	return schemas
}

// Accept fails the test unless the files are valid against each schema.
func (s Schemas) Accept(t testing.TB, paths ...string) {
	t.Helper()
	for _, schema := range []string{s.DTD, s.XSD, s.OneXSD} {
		if schema == "" {
			continue
		}
		if complaint := Validate(t, schema, paths...); complaint != "" {
			text, _ := os.ReadFile(schema)
			document, _ := os.ReadFile(paths[0])
			t.Fatalf("%.1500s\nschema:\n%.4000s\nfirst document:\n%.1500s", complaint, text, document)
		}
	}
}

// Reject fails the test if the file is valid against the DTD or the XSD.
func (s Schemas) Reject(t testing.TB, path string) {
	t.Helper()
	for _, schema := range []string{s.DTD, s.XSD} {
		if schema != "" && !strings.Contains(Validate(t, schema, path), "validity error") {
			document, _ := os.ReadFile(path)
			t.Errorf("%s does not reject %.500s", filepath.Base(schema), document)
		}
	}
}

// Validate returns what xmllint has against the files or the schema, or "".
func Validate(t testing.TB, schema string, paths ...string) string {
	t.Helper()
	flag := "--schema"
	if filepath.Ext(schema) == ".dtd" {
		flag = "--dtdvalid"
	}
	arguments := append([]string{"--noout", "--nonet", "--noent", flag, schema}, paths...)
	output, err := testenv.Command(t, "xmllint", arguments...).CombinedOutput()
	// A model that is not deterministic does not change the exit status.
	if err != nil || strings.Contains(string(output), "determinist") {
		return string(output) + "(xmllint failed)"
	}
	return ""
}

// Pattern returns a model as a regular expression over the concatenated names of the children.
func Pattern(p *shape.Particle) string {
	if p == nil {
		return ""
	}
	var parts []string
	for _, part := range p.Parts {
		parts = append(parts, Pattern(part))
	}
	pattern := strings.Join(parts, map[shape.Kind]string{shape.Choice: "|"}[p.Kind])
	if p.Kind == shape.Child {
		pattern = p.Element.Name.Local
	}
	if p.Max == shape.Unbounded {
		return fmt.Sprintf("(%s){%d,}", pattern, p.Min)
	}
	return fmt.Sprintf("(%s){%d,%d}", pattern, p.Min, p.Max)
}
