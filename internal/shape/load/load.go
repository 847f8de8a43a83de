// Package load gets a shape from files: a DTD, an XSD, or sample documents.
package load

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/dtd"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/xsd"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// Kind is what a file is.
type Kind uint8

// The kinds of file.
const (
	// Other is no markup, as a table or a flat file.
	Other Kind = iota
	Sample
	DTD
	XSD
)

// Loader reads shapes.
type Loader struct {
	shape.Reading
	Infer infer.Options
	// Stdin is what the path "-" stands for.
	Stdin io.Reader
}

// Kind tells what a file is, or the first of a folder or pattern. It takes what it cannot look at, such as a pipe,
// for a sample.
func (l Loader) Kind(ctx context.Context, path string) Kind {
	if stdin, ok := l.Stdin.(*files.File); ok && path == files.Stdin {
		kind, _ := detect(stdin)
		return kind
	}
	listed, err := list(path)
	if err != nil || len(listed) == 0 {
		return Other
	}
	if info, err := os.Stat(listed[0]); path == files.Stdin || err != nil || !info.Mode().IsRegular() {
		return Sample
	}
	f, err := l.open(ctx, listed[0])
	if err != nil {
		return Sample
	}
	defer f.Close()
	kind, _ := detect(f)
	return kind
}

// list returns the files that a path stands for. Of a folder it takes the XML files, if it has any.
func list(path string) ([]string, error) {
	all, err := files.List(path)
	if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
		if xml := slices.DeleteFunc(slices.Clone(all), func(path string) bool { return extension(path) != ".xml" }); len(xml) > 0 {
			return xml, err
		}
	}
	return all, err
}

func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

func (l Loader) open(ctx context.Context, path string) (*files.File, error) {
	switch {
	case path != files.Stdin:
		return files.Open(ctx, path, l.Limits)
	case l.Stdin == nil:
		return nil, xdm.Errorf("", "there is no standard input to read")
	}
	return files.Wrap(ctx, l.Stdin, files.DisplayName(path), l.Limits)
}

// Files returns the shape of one schema, or that of any number of XML samples. A path may be a folder or a pattern.
func (l Loader) Files(ctx context.Context, paths ...string) (*shape.Shape, error) {
	inferrer := infer.New(l.Infer)
	for _, pattern := range paths {
		listed, err := list(pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range listed {
			s, err := l.file(ctx, path, inferrer, len(paths) == 1 && len(listed) == 1)
			if s != nil || err != nil {
				return s, err
			}
		}
	}
	s := inferrer.Shape()
	if len(s.Roots) == 0 {
		return nil, xdm.Errorf("", "there is no sample in %s", strings.Join(paths, ", "))
	}
	return s, nil
}

// file returns the shape of a schema, or sends a sample to the inferrer.
func (l Loader) file(ctx context.Context, path string, inferrer *infer.Inferrer, alone bool) (*shape.Shape, error) {
	f, err := l.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	kind, err := detect(f)
	switch {
	case err != nil:
		return nil, err
	case kind != DTD && kind != XSD:
		options := xmlread.Options{Name: f.Name, Limits: l.Limits, Size: f.Size, Borrow: true}
		if err := xmlread.Events(ctx, f, inferrer, options); err != nil {
			return nil, err
		}
		return nil, inferrer.Err()
	case !alone:
		return nil, xdm.Errorf("", "%s is a schema, and cannot be mixed with other files", f.Name).
			WithHint("give one DTD or XSD, or any number of samples")
	case kind == DTD:
		return dtd.Read(path, withFirst(ctx, l, f, l.text), l.Reading)
	}
	return xsd.Read(path, withFirst(ctx, l, f, func(f *files.File) (*xdm.Node, error) {
		return xmlread.Parse(ctx, f, xmlread.Options{Name: f.Name, Limits: l.Limits})
	}), l.Reading)
}

// withFirst returns a function that reads files, of which the first is open already, as it may be a pipe.
func withFirst[T any](ctx context.Context, l Loader, first *files.File, read func(*files.File) (T, error)) func(string) (T, error) {
	return func(path string) (result T, err error) {
		f := first
		if first = nil; f == nil {
			if f, err = files.Open(ctx, path, l.Limits); err != nil {
				return result, err
			}
			defer f.Close()
		}
		return read(f)
	}
}

var patterns = sync.OnceValue(func() (p struct{ encoding, prolog, dtd, xsd *regexp.Regexp }) {
	p.encoding = regexp.MustCompile(`^<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)
	p.prolog = regexp.MustCompile(`^(?s:\s+|<\?.*?\?>|<!--.*?-->)*`)
	p.dtd = regexp.MustCompile(`^(<!(ELEMENT|ATTLIST|ENTITY|NOTATION|\[)|%)`)
	p.xsd = regexp.MustCompile(`^<([\w.-]+:)?schema\s[^>]*["']` + regexp.QuoteMeta(xdm.XSSpace) + `["']`)
	return p
})

// text reads a DTD in the encoding that it declares.
func (l Loader) text(f *files.File) (string, error) {
	head, err := f.Head()
	if err != nil {
		return "", err
	}
	encoding := ""
	if match := patterns().encoding.FindSubmatch(head); match != nil && !bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf-")) {
		encoding = string(match[1])
	}
	decoded, err := files.GuessText(f, f.Name, encoding, func(message string) { l.Warn(xdm.Errorf("", "%s", message)) })
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(decoded, l.Limits.EntityBytes+1))
	if int64(len(text)) > l.Limits.EntityBytes {
		return "", &limits.Exceeded{Setting: "entity-bytes", What: f.Name + " is too long for a DTD", Limit: l.Limits.EntityBytes}
	}
	return string(text), err
}

// detect tells what a file is by its extension, or else by how it starts.
func detect(f *files.File) (Kind, error) {
	switch extension(f.Name) {
	case ".dtd":
		return DTD, nil
	case ".xsd":
		return XSD, nil
	}
	head, err := f.Head()
	if err != nil {
		return Other, err
	}
	// Markup is ASCII in all the encodings that matter, but for the zeros and marks of UTF-16.
	head = bytes.TrimLeft(bytes.ReplaceAll(head[:min(len(head), 1<<14)], []byte{0}, nil), "\xef\xbb\xbf\xfe\xff\ufeff")
	switch rest := head[len(patterns().prolog.Find(head)):]; {
	case patterns().dtd.Match(rest):
		return DTD, nil
	case patterns().xsd.Match(rest):
		return XSD, nil
	case bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")):
		return Sample, nil
	}
	return Other, nil
}
