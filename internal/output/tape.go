package output

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
)

// The events on a tape.
const (
	tapeOpen byte = iota
	tapeText
	tapeClose
)

// tape records a result, so that it can be gone through a second time in bounded memory.
type tape struct{ spool }

func (t *tape) open(field int) {
	t.buffer = binary.AppendUvarint(append(t.buffer, tapeOpen), uint64(field))
}

func (t *tape) text(text string) {
	t.buffer = append(binary.AppendUvarint(append(t.buffer, tapeText), uint64(len(text))), text...)
}

func (t *tape) close() {
	t.buffer = append(t.buffer, tapeClose)
	t.spillIfFull()
}

// player receives the events of a tape. It does not keep text.
type player interface {
	open(field int)
	text(text []byte)
	close() error
}

func (t *tape) play(to player) error {
	recorded, err := t.reader()
	if err != nil {
		return err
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
