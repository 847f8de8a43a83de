// Command diff measures how short edit scripts are. It makes known edits to real PubMed records, and gives the
// matching ratio and script length of xylem, of plain X-tree Diff, and of xmldiff.
//
//	go run ./bench/diff [-trials N] [-records N] [-edits N] [-xmldiff=false] PUBMED.xml
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

//go:embed peer.py
var xmldiffDriver string

type experiment struct {
	trials, records, edits int
	xmldiff                bool
}

// score sums the qualities of one algorithm over the trials.
type score struct {
	name string
	diff.Quality
}

func (s *score) add(q diff.Quality) {
	s.Matched, s.Nodes, s.Operations = s.Matched+q.Matched, s.Nodes+q.Nodes, s.Operations+q.Operations
}

func main() {
	var e experiment
	flag.IntVar(&e.trials, "trials", 20, "pairs of documents")
	flag.IntVar(&e.records, "records", 10, "records in each")
	flag.IntVar(&e.edits, "edits", 20, "edits between them")
	flag.BoolVar(&e.xmldiff, "xmldiff", true, "also run Debian's xmldiff, with --fast-match")
	flag.Parse()
	scores, err := e.run(context.Background(), flag.Arg(0))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Printf("%d trials of %d edits in %d records\n\n", e.trials, e.edits, e.records)
	fmt.Println("| Algorithm | Nodes matched | Operations | Operations per edit |\n|---|---|---|---|")
	for _, s := range scores {
		fmt.Printf("| %s | %.2f%% | %d | %.2f |\n", s.name, 100*float64(s.Matched)/float64(s.Nodes), s.Operations, e.perEdit(s))
	}
}

func (e experiment) perEdit(s score) float64 {
	return float64(s.Operations) / float64(e.trials*e.edits)
}

func (e experiment) run(ctx context.Context, path string) ([]score, error) {
	records, err := readRecords(ctx, path)
	if err != nil {
		return nil, err
	}
	if len(records) <= e.records {
		return nil, fmt.Errorf("%s has too few records: %d", path, len(records))
	}
	scores := []score{{name: "xylem"}, {name: "plain X-tree Diff"}, {name: "xmldiff --fast-match"}}
	for trial := range e.trials {
		before, after := e.pair(records, trial)
		ours, plain, err := diff.Measure(before, after)
		if err != nil {
			return nil, err
		}
		scores[0].add(ours)
		scores[1].add(plain)
		if e.xmldiff {
			theirs, err := runXMLDiff(ctx, before, after)
			if err != nil {
				return nil, err
			}
			scores[2].add(theirs)
		}
	}
	return slices.DeleteFunc(scores, func(s score) bool { return s.Nodes == 0 }), nil
}

func readRecords(ctx context.Context, path string) ([]*xdm.Node, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	document, err := xmlread.Parse(ctx, file, xmlread.Options{Name: path})
	if err != nil {
		return nil, err
	}
	var records []*xdm.Node
	for root := range document.Children {
		records = slices.AppendSeq(records, root.Children)
	}
	return slices.DeleteFunc(records, func(n *xdm.Node) bool { return n.Kind() != xdm.ElementKind }), nil
}

// pair makes the two documents of a trial, the same on every run.
func (e experiment) pair(records []*xdm.Node, trial int) (before, after *xdm.Node) {
	random := rand.New(rand.NewPCG(uint64(trial), 0))
	records = slices.Clone(records)
	random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	ed := editor{Rand: random, root: &element{source: records[0].Parent()}, spare: records[e.records:]}
	for _, record := range records[:e.records] {
		ed.root.children = append(ed.root.children, editable(record))
	}
	before = ed.root.document()
	for range e.edits {
		ed.edit()
	}
	return before, ed.root.document()
}

func runXMLDiff(ctx context.Context, before, after *xdm.Node) (q diff.Quality, err error) {
	documents, err := serialize.String(xdm.Sequence{before, after}, serialize.Parameters{})
	if err != nil {
		return q, err
	}
	python := exec.CommandContext(ctx, "/usr/bin/python3", "-c", xmldiffDriver)
	python.Stdin, python.Stderr = strings.NewReader("<pair>"+documents+"</pair>"), os.Stderr
	counts, err := python.Output()
	_, scanErr := fmt.Sscan(string(counts), &q.Matched, &q.Nodes, &q.Operations)
	return q, errors.Join(err, scanErr)
}
