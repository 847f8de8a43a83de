//go:build unix

// Command bench measures xylem on generated data, beside Saxon, BaseX and sqlite3 where they are installed.
// It prints Markdown tables, and fails if any two answers differ. From the repository's root:
//
//	go run ./bench [-scale X] [-runs N] [-chart FILE.svg] [peers] [nesting] [growth]
package main

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/xylem-mediator/xylem/bench/internal/measure"
)

//go:embed queries
var queries embed.FS

// bench holds the first failure, after which it runs nothing.
type bench struct {
	folder, xylem, chart string
	scale                float64
	runs                 int
	out                  io.Writer
	// answers holds the digest of the first answer to each piece of work.
	answers map[string][]byte
	err     error
}

func main() {
	b := &bench{out: os.Stdout}
	flag.StringVar(&b.xylem, "xylem", "", "the program to measure (default: build it)")
	flag.StringVar(&b.chart, "chart", "", "write the comparison with the peers to this SVG file")
	flag.Float64Var(&b.scale, "scale", 1, "the size of the data")
	flag.IntVar(&b.runs, "runs", 3, "runs of each command, of which the median counts")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (b *bench) run(asked []string) error {
	parts := map[string]func(){"peers": b.peers, "nesting": b.nesting, "growth": b.growth}
	if len(asked) == 0 {
		asked = []string{"peers", "nesting", "growth"}
	}
	if b.runs < 1 || b.scale <= 0 || slices.ContainsFunc(asked, func(name string) bool { return parts[name] == nil }) {
		return fmt.Errorf("the parts are peers, nesting and growth, and -runs and -scale must be positive")
	}
	if b.folder, b.err = os.MkdirTemp("", "xylem-bench-"); b.err != nil {
		return b.err
	}
	defer func() { _ = os.RemoveAll(b.folder) }()
	b.prepare()
	for _, name := range asked {
		parts[name]()
	}
	return b.err
}

func (b *bench) prepare() {
	b.answers = map[string][]byte{}
	b.fail(os.CopyFS(b.folder, queries))
	if b.xylem == "" {
		b.xylem = filepath.Join(b.folder, "xylem")
		_, err := measure.Run(io.Discard, "go", "build", "-o", b.xylem, "github.com/xylem-mediator/xylem/cmd/xylem")
		b.fail(err)
	}
}

func (b *bench) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) query(name string) string { return filepath.Join(b.folder, "queries", name+".xq") }

// data returns the path of a file, which it makes the first time with size records, times the scale.
func (b *bench) data(name string, size int, write func(path string, size int) error) string {
	path := filepath.Join(b.folder, name)
	if _, err := os.Stat(path); err != nil && b.err == nil {
		b.fail(write(path, max(2, int(float64(size)*b.scale))))
	}
	return path
}

// time runs a command. All commands with the same work, unless that is "", must print the same but for a last newline.
func (b *bench) time(work string, runs int, command ...string) measure.Sample {
	if b.err != nil {
		return measure.Sample{}
	}
	output := filepath.Join(b.folder, "output")
	sample, err := measure.Median(runs, func(int) (measure.Sample, error) {
		file, err := os.Create(output)
		if err != nil {
			return measure.Sample{}, err
		}
		defer func() { _ = file.Close() }()
		return measure.Run(file, command[0], command[1:]...)
	})
	if b.fail(err); work != "" && err == nil {
		digest, err := digestOf(output)
		if b.fail(err); b.answers[work] != nil && !bytes.Equal(b.answers[work], digest) {
			b.fail(fmt.Errorf("%s: another answer from %q", work, command))
		}
		b.answers[work] = digest
	}
	return sample
}

func digestOf(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	size, _ := file.Seek(-1, io.SeekEnd)
	if last, _ := io.ReadAll(file); string(last) != "\n" {
		size++
	}
	hash := sha256.New()
	_, err = io.Copy(hash, io.NewSectionReader(file, 0, size))
	return hash.Sum(nil), err
}

func (b *bench) printf(format string, args ...any) {
	if b.err == nil {
		fmt.Fprintf(b.out, format, args...)
	}
}

func seconds(s measure.Sample) string {
	if s.Time == 0 {
		return "-"
	}
	return fmt.Sprintf("%.3g s", s.Time.Seconds())
}

func withMemory(s measure.Sample) string {
	if s.Time == 0 {
		return "-"
	}
	return fmt.Sprintf("%s, %d MB", seconds(s), s.PeakMB)
}
