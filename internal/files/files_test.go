package files

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/xylem-mediator/xylem/internal/limits"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	w.Close()
	return out.String()
}

func TestGzip(t *testing.T) {
	long := strings.Repeat("some text ", 100_000)
	packed := gzipped(long)
	for _, c := range []struct{ name, stored, want, failure string }{
		{name: "plain", stored: long, want: long},
		{name: "empty"},
		{name: "two members", stored: packed + gzipped("more"), want: long + "more"},
		{name: "cut", stored: packed[:len(packed)-3], failure: "f: FODC0002: cannot read the file: its gzip data is cut short"},
		{name: "checksum", stored: packed[:len(packed)-8] + "12345678", failure: "damaged"},
		{name: "bomb", stored: gzipped(strings.Repeat(" ", 40<<20)), failure: "the limit decompression is 500"},
		{name: "xz", stored: "\xFD7zXZ\x00", failure: "compressed with xz"},
	} {
		var got []byte
		f, err := Wrap(t.Context(), strings.NewReader(c.stored), "f", limits.Default())
		if err == nil {
			got, err = io.ReadAll(f)
			f.Close()
		}
		if c.failure == "" && (err != nil || string(got) != c.want) || !strings.Contains(fmt.Sprint(err), c.failure) {
			t.Errorf("%s: got %d bytes, %v", c.name, len(got), err)
		}
	}
}

func TestAWaitOnAPipeCanBeGivenUp(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = w.Write([]byte("<a"))
		cancel()
	}()
	if _, err := Wrap(ctx, r, "pipe", limits.Default()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestList(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"d/b.xml", "d/a.xml", "d/.a.xml", "d/e/c.xml", "d/e/f/g.xml", "x[1].xml", "y[1]/z.xml"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for path, want := range map[string]string{
		"d": "d/a.xml d/b.xml", "d/*.xml": "d/a.xml d/b.xml", "*/?/*": "d/e/c.xml", "x[1].xml": "x[1].xml",
		"y[1]/*.xml": "y[1]/z.xml", "d/**/*.xml": "d/a.xml d/b.xml d/e/c.xml d/e/f/g.xml", "d/*.gz": "",
	} {
		if got, err := List(path); filepath.ToSlash(strings.Join(got, " ")) != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
	if _, err := Open(t.Context(), "x[2].xml", limits.Default()); !strings.Contains(fmt.Sprint(err), `did you mean "x[1].xml"?`) {
		t.Errorf("got %v", err)
	}
}

func TestText(t *testing.T) {
	long := strings.Repeat("aé김😀", 3000)
	for _, c := range []struct{ stored, encoding, want string }{
		{"\xEF\xBB\xBF" + long, "latin1", long},
		{"\xFF\xFEa\x00\xE9\x00", "", "aé"},
		{"\x00a\x00\xE9", "", "aé"},
		{"\x80\xE9", "cp1252", "€é"},
		{"a\nb\ncaf\xE9\n", "", "f:3: FODC0002: the text is not valid UTF-8"},
		{"\xFF\xFEa\x00\x00\xD8", "", "f:1: FODC0002: the text is not valid UTF-16LE"},
	} {
		for _, stored := range []io.Reader{strings.NewReader(c.stored), iotest.OneByteReader(strings.NewReader(c.stored))} {
			r, err := Text(stored, "f", c.encoding)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := io.ReadAll(r); string(got) != c.want && !strings.HasPrefix(fmt.Sprint(err), c.want) {
				t.Errorf("%.20q: got %.20q, %v", c.stored, got, err)
			}
		}
	}
}

func TestReplay(t *testing.T) {
	text := strings.Repeat("0123456789ab-", replayMemory/10)
	for limit, kept := range map[int64]bool{1 << 30: true, 1000: false} {
		replay := NewReplay(strings.NewReader(text), limit)
		if got, err := io.ReadAll(replay.Reader()); string(got) != text || err != nil {
			t.Errorf("the first reading gave %d bytes, %v", len(got), err)
		}
		if got, err := io.ReadAll(replay.Reader()); (string(got) == text) != kept || (err == nil) != kept {
			t.Errorf("with the limit %d the second reading gave %d bytes, %v", limit, len(got), err)
		}
		replay.Close()
	}
}
