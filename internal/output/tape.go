package output

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
)

// tapeInMemory is how much of a tape is held before the rest goes to a temporary file.
const tapeInMemory = 4 << 20

// The events on a tape.
const (
	tapeOpen byte = iota
	tapeText
	tapeClose
)

// tape records a result, so that it can be gone through a second time in bounded memory.
type tape struct {
	buffer []byte
	file   *os.File
	err    error
}

func (t *tape) open(field int) {
	t.buffer = binary.AppendUvarint(append(t.buffer, tapeOpen), uint64(field))
}

func (t *tape) text(text string) {
	t.buffer = append(binary.AppendUvarint(append(t.buffer, tapeText), uint64(len(text))), text...)
}

func (t *tape) close() {
	if t.buffer = append(t.buffer, tapeClose); len(t.buffer) >= tapeInMemory {
		t.spill()
	}
}

func (t *tape) spill() {
	defer func() { t.buffer = t.buffer[:0] }()
	if t.err != nil {
		return
	}
	var err error
	if t.file == nil {
		if t.file, err = os.CreateTemp("", "xylem-table-*"); err == nil {
			// Where an open file can lose its name, nothing is left behind even if the process is killed.
			_ = os.Remove(t.file.Name())
		}
	}
	if err == nil {
		_, err = t.file.Write(t.buffer)
	}
	if err != nil {
		t.err = fmt.Errorf("cannot hold the table's rows in a temporary file (TMPDIR names its folder): %w", err)
	}
}

// player receives the events of a tape. It does not keep text.
type player interface {
	open(field int)
	text(text []byte)
	close() error
}

func (t *tape) play(to player) error {
	var recorded io.Reader = bytes.NewReader(t.buffer)
	if t.file != nil {
		if _, err := t.file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		recorded = io.MultiReader(t.file, recorded)
	}
	in := bufio.NewReader(recorded)
	var text []byte
	for {
		event, err := in.ReadByte()
		var number uint64
		if err == nil && event != tapeClose {
			number, err = binary.ReadUvarint(in)
		}
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
		case event == tapeOpen:
			to.open(int(number))
		case event == tapeText:
			text = slices.Grow(text[:0], int(number))[:number]
			_, err = io.ReadFull(in, text)
			to.text(text)
		default:
			err = to.close()
		}
		if err != nil {
			return err
		}
	}
}

func (t *tape) discard() {
	if t.file != nil {
		_ = t.file.Close()
		_ = os.Remove(t.file.Name())
		t.file = nil
	}
}
