//go:build unix

// Command store measures the XML store beside a BaseX database with its text and attribute indexes, on a file of
// PubMed records: loading, the size on disk, a lookup by PMID, and a one-element update at two sizes.
// Every figure is of a whole process.
//
//	go run ./bench/store [-xylem PROGRAM] [-runs N] [-basex JAR] PUBMED.xml
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/bench/internal/measure"
)

const recordEnd = "</PubmedArticle>"

// bench holds the first failure, after which it runs nothing.
type bench struct {
	xylem, basexJar, folder string
	runs                    int
	err                     error
}

// sample is what one run of a program took and printed.
type sample struct {
	measure.Sample
	output string
}

func main() {
	b := &bench{}
	flag.StringVar(&b.xylem, "xylem", "xylem", "the program to measure")
	flag.StringVar(&b.basexJar, "basex", "/usr/share/java/basex.jar", `BaseX's jar, or "" to leave it out`)
	flag.IntVar(&b.runs, "runs", 11, "runs of each lookup and update, of which the median counts")
	flag.Parse()
	if flag.NArg() != 1 || b.runs < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if b.folder, b.err = os.MkdirTemp("", "xylem-bench-"); b.err == nil {
		b.report(flag.Arg(0))
		os.RemoveAll(b.folder)
	}
	if b.err != nil {
		fmt.Fprintln(os.Stderr, b.err)
		os.Exit(1)
	}
}

func (b *bench) report(file string) {
	fmt.Println("| Work | Time | Peak memory | |\n|---|---|---|---|")
	store := b.path("full.db")
	load := b.run(b.xylem, "store", "add", "--db", store, "--name", "pubmed", file)
	b.row("load, xylem", load, fmt.Sprintf("%d MB on disk, from %d MB", b.megabytes(store), b.megabytes(file)))
	if b.basexJar != "" {
		peer := b.basex("-w", "-cCREATE DB pubmed "+file)
		b.row("load, BaseX", peer, fmt.Sprintf("%d MB on disk; xylem takes %.2f times as long", b.megabytes(b.path("basex")), ratio(load, peer)))
	}
	b.lookUp(file, store)
	// Linux counts this process's memory in the peak of a program that it starts, so the file is read only now.
	text, err := os.ReadFile(file)
	b.fail(err)
	cut := bytes.LastIndex(text[:len(text)/10], []byte(recordEnd))
	if cut < 0 {
		b.fail(errors.New("the file has too few PubmedArticle records"))
		return
	}
	tenth := slices.Concat(text[:cut], []byte(recordEnd+"\n</PubmedArticleSet>"))
	b.run(b.xylem, "store", "add", "--db", b.path("tenth.db"), "--name", "pubmed", b.write("tenth.xml", tenth))
	small, large := b.update(b.path("tenth.db"), b.path("tenth.xml"), tenth), b.update(store, file, text)
	b.row("update one title, a tenth of the records", small, "")
	b.row("update one title, all records", large, fmt.Sprintf("%.2f times as long", ratio(large, small)))
}

func (b *bench) lookUp(file, store string) {
	pmid := b.run(b.xylem, "query", "--context", file, "string((/*/PubmedArticle/MedlineCitation/PMID)[last()])").output
	path := fmt.Sprintf(`/PubmedArticleSet/PubmedArticle[MedlineCitation/PMID = "%s"]/MedlineCitation/Article/ArticleTitle/string()`, pmid)
	scan := b.median(b.runs, func(int) sample { return b.run(b.xylem, "query", "--context", file, path) })
	found := b.median(b.runs, func(int) sample {
		return b.run(b.xylem, "query", "--source", "archive="+store, `doc("archive/pubmed")`+path)
	})
	b.row("lookup by PMID, xylem on the file", scan, "")
	b.row("lookup by PMID, xylem on the store", found, fmt.Sprintf("%.0f times as fast", ratio(scan, found)))
	peer := scan
	if b.basexJar != "" {
		peer = b.median(min(b.runs, 3), func(int) sample { return b.basex("-ipubmed", "-q"+path) })
		b.row("lookup by PMID, BaseX", peer, "")
	}
	if scan.output == "" || found.output != scan.output || peer.output != scan.output {
		b.fail(fmt.Errorf("the answers differ: %q, %q and %q", scan.output, found.output, peer.output))
	}
}

// update changes the last title, and undoes that, in turn.
func (b *bench) update(store, file string, text []byte) sample {
	at := bytes.LastIndex(text, []byte("<ArticleTitle>")) + len("<ArticleTitle>")
	revised, script := b.write("revised.xml", slices.Concat(text[:at], []byte("Corrected: "), text[at:])), b.path("script.xml")
	if exit := (*exec.ExitError)(nil); b.err == nil {
		if err := exec.Command(b.xylem, "diff", "--format", "xml", "-o", script, file, revised).Run(); !errors.As(err, &exit) || exit.ExitCode() != 1 {
			b.fail(errors.Join(errors.New("diff found no change"), err))
		}
	}
	result := b.median(b.runs, func(i int) sample {
		return b.run(b.xylem, "store", "update", "--db", store, "pubmed", script, fmt.Sprintf("--reverse=%t", i%2 == 1))
	})
	result.PeakMB = 0
	return result
}

func (b *bench) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func (b *bench) write(name string, data []byte) string {
	b.fail(os.WriteFile(b.path(name), data, 0o600))
	return b.path(name)
}

func (b *bench) basex(args ...string) sample {
	return b.run("java", append([]string{"-Dorg.basex.path=" + b.path("basex"), "-cp", b.basexJar, "org.basex.BaseX"}, args...)...)
}

func (b *bench) run(program string, args ...string) sample {
	if b.err != nil {
		return sample{}
	}
	var output strings.Builder
	took, err := measure.Run(&output, program, args...)
	b.fail(err)
	return sample{took, strings.TrimSpace(output.String())}
}

// median returns the median's figures, with what the last run printed.
func (b *bench) median(runs int, run func(i int) sample) sample {
	var last sample
	took, _ := measure.Median(runs, func(i int) (measure.Sample, error) { // b holds the failure
		last = run(i)
		return last.Sample, b.err
	})
	return sample{took, last.output}
}

func (b *bench) megabytes(path string) (size int64) {
	b.fail(filepath.Walk(path, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			size += info.Size()
		}
		return err
	}))
	return size / 1e6
}

func ratio(x, y sample) float64 { return x.Time.Seconds() / y.Time.Seconds() }

func (b *bench) row(work string, s sample, note string) {
	memory := ""
	if s.PeakMB > 0 {
		memory = fmt.Sprintf("%d MB", s.PeakMB)
	}
	if b.err == nil {
		fmt.Printf("| %s | %.4f s | %s | %s |\n", work, s.Time.Seconds(), memory, note)
	}
}
