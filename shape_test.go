package xylem_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
)

func writeSample(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "parts.xml")
	if err := os.WriteFile(path, []byte(`<part id="7"><part id="8"/><part id="9"/></part>`), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestShapeAsPlainData(t *testing.T) {
	m, err := xylem.Open(xylem.Config{Sources: map[string]string{"parts": writeSample(t)}})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	shape, err := m.Shape(t.Context(), []string{"parts"}, xylem.ShapeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	const id = `{"name":"id","attribute":true,"type":"integer","count":3,"example":"7"}`
	const want = `[{"name":"part","count":3,"children":[` + id +
		`,{"name":"part","optional":true,"repeated":true,"count":2,"sameAs":"/part","children":[` + id + `]}]}]`
	if got, _ := json.Marshal(shape.Tree()); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestConfinedMediatorTakesNoShapeFromAFile(t *testing.T) {
	m, err := xylem.Open(xylem.Config{Confined: true})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	path := writeSample(t)
	for _, names := range [][]string{{path}, {path, path}, {"-", path}} {
		options := xylem.ShapeOptions{Options: xylem.Options{Stdin: strings.NewReader("<a/>")}}
		if shape, err := m.Shape(t.Context(), names, options); err == nil {
			t.Errorf("%v gives %s", names, shape)
		}
	}
}
