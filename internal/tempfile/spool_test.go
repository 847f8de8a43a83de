package tempfile

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

func TestSpoolGivesBackWhatWasWritten(t *testing.T) {
	const text = "some in the file, and some in memory"
	var s Spool
	for _, memory := range []int{1, 7, len(text), len(text) + 1} {
		for _, c := range []byte(text) {
			s.Tail = append(s.Tail, c)
			if err := s.Spill(memory); err != nil || len(s.Tail) >= memory {
				t.Fatalf("%d bytes are held of %d allowed: %v", len(s.Tail), memory, err)
			}
		}
		if err := iotest.TestReader(s.Reader(), []byte(text)); err != nil {
			t.Errorf("with %d bytes of memory: %v", memory, err)
		}
		if err := s.Reset(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSpoolThatLostBytesCannotBeRead(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	t.Setenv("TMP", missing)
	var s Spool
	if _, err := s.Write(make([]byte, SpoolMemory)); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("writing gave %v", err)
	}
	if _, err := io.ReadAll(s.Reader()); err == nil {
		t.Error("reading gave no error")
	}
}
