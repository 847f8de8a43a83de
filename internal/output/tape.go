package output

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"

	"github.com/xylem-mediator/xylem/internal/tempfile"
)

// The events on a tape.
const (
	tapeOpen byte = iota
	tapeText
	tapeClose
)

// tape records a result, so that it can be gone through a second time in bounded memory.
type tape struct{ tempfile.Spool }

func (t *tape) open(field int) {
	t.Tail = binary.AppendUvarint(append(t.Tail, tapeOpen), uint64(field))
}

func (t *tape) text(text string) {
	t.Tail = append(binary.AppendUvarint(append(t.Tail, tapeText), uint64(len(text))), text...)
}

func (t *tape) close() {
	t.Tail = append(t.Tail, tapeClose)
	_ = t.Spill(tempfile.SpoolMemory) // Err reports it
}

// player receives the events of a tape. It does not keep text.
type player interface {
	open(field int)
	text(text []byte)
	close() error
}

func (t *tape) play(to player) error {
	in := bufio.NewReader(t.Reader())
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
