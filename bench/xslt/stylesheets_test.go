// Package xslt_test times a generated stylesheet, which has one template, beside one with a template for each rule.
//
//	go test ./bench/xslt -bench . -benchtime 10x
package xslt_test

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/shape/shapetest"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xslt"
)

const (
	bibliography = "../../internal/xslt/testdata/real/bibliography"
	perRule      = "rules.xsl"
)

func read(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func generated(t testing.TB) string {
	from := shapetest.Load(t, testenv.Shared(t, "data/dtd/pubmed_250101.dtd"))
	mapping, err := xslt.Compile(from, shapetest.Load(t, bibliography+".dtd"), &xdm.Source{Text: read(t, bibliography+".map")})
	if err != nil {
		t.Fatal(err)
	}
	return shapetest.Write(t, t.TempDir(), "generated.xsl", mapping.Stylesheet())
}

// records writes a file with some copies of the real PubMed articles.
func records(t testing.TB, copies int) string {
	const start, end = "<PubmedArticleSet>", "</PubmedArticleSet>"
	_, articles, _ := strings.Cut(read(t, testenv.Shared(t, "data/entrez/pubmed.xml")), start)
	articles, _, _ = strings.Cut(articles, end)
	return shapetest.Write(t, t.TempDir(), "records.xml", start+strings.Repeat(articles, copies)+end)
}

// transform returns xsltproc's result, and the milliseconds that it took without reading and writing.
func transform(t testing.TB, stylesheet, input string) (result []byte, milliseconds float64) {
	var timing strings.Builder
	command := testenv.Command(t, "xsltproc", "--timing", stylesheet, input)
	command.Stderr = &timing
	result, err := command.Output()
	match := regexp.MustCompile(`Applying stylesheet took (\d+) ms`).FindStringSubmatch(timing.String())
	if err != nil || match == nil {
		t.Fatalf("%v: %s", err, timing.String())
	}
	milliseconds, _ = strconv.ParseFloat(match[1], 64)
	return result, milliseconds
}

func TestBothStylesheetsGiveTheSameResult(t *testing.T) {
	input := records(t, 1)
	got, _ := transform(t, generated(t), input)
	if want, _ := transform(t, perRule, input); !bytes.Equal(got, want) || bytes.Count(got, []byte("<entry")) != 177 {
		t.Errorf("got %d bytes, want %d", len(got), len(want))
	}
}

func BenchmarkStylesheets(b *testing.B) {
	for _, copies := range []int{1, 4, 16} {
		input := records(b, copies)
		for _, c := range [][2]string{{"one-template", generated(b)}, {"template-per-rule", perRule}} {
			b.Run(fmt.Sprintf("%d-articles/%s", 177*copies, c[0]), func(b *testing.B) {
				total := 0.0
				for b.Loop() {
					_, milliseconds := transform(b, c[1], input)
					total += milliseconds
				}
				b.ReportMetric(total/float64(b.N), "transform-ms/op")
			})
		}
	}
}
