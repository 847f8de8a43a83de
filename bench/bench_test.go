//go:build unix

package main

import (
	"io"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/testenv/dbserver"
)

func TestTheBenchmarkRuns(t *testing.T) {
	var out strings.Builder
	b := &bench{out: &out, scale: 0.002, runs: 1}
	if err := b.run([]string{"nesting", "growth"}); err != nil || strings.Count(out.String(), " MB") != 23 {
		t.Errorf("got %v:\n%s", err, &out)
	}
}

// xmlagg joins the donors with string_agg, since xmlagg takes time with the square of the number of its items.
const xmlagg = `SELECT concat('<Donors>', string_agg(xmlelement(name "Donor", xmlattributes(d.id AS id), xmlelement(name "Name", d.name),
	xmlelement(name "Assays", (SELECT xmlagg(xmlelement(name "Assay", xmlelement(name "Spot", a.spot), xmlelement(name "Level", a.level),
		xmlelement(name "Volume", s.volume)) ORDER BY s.assay) FROM samples s JOIN assays a ON a.id = s.assay WHERE s.donor = d.id)))::text,
	'' ORDER BY d.id), '</Donors>')
	FROM donors d WHERE d.sex = 'F'`

// BenchmarkPostgreSQL publishes the same document through xylem and through the server's own XML functions.
func BenchmarkPostgreSQL(t *testing.B) {
	psql, server := testenv.Program(t, "psql"), dbserver.PostgreSQL(t)
	server.Exec(t, labScript(donors), "VACUUM")
	b := &bench{out: io.Discard, folder: t.TempDir()}
	b.prepare()
	for t.Loop() {
		own := b.time("all", 5, b.xylem, "query", "-f", b.query("Donors"), "--source", "lab="+server.URL)
		peer := b.time("all", 5, psql, "-XAt", "-c", xmlagg, server.URL)
		t.ReportMetric(own.Time.Seconds(), "xylem-s")
		t.ReportMetric(float64(own.PeakMB), "xylem-MB")
		t.ReportMetric(peer.Time.Seconds(), "xmlagg-s")
	}
	if b.err != nil {
		t.Fatal(b.err)
	}
}
