package relational

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/xylem-mediator/xylem/internal/tempfile"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// spoolMemory is how much a spool holds before it moves to a temporary file.
const spoolMemory = 1 << 20

// spool is rows that are written and then read, once.
type spool struct {
	bytes  tempfile.Spool
	reader *bufio.Reader
}

func (s *spool) write(row []xdm.Cell) error {
	for _, cell := range row {
		size := uint64(len(cell.Text) + 1)
		if cell.Null {
			size = 0
		}
		s.bytes.Tail = append(binary.AppendUvarint(s.bytes.Tail, size), cell.Text...)
	}
	return s.bytes.Spill(spoolMemory)
}

func (s *spool) read(cells []xdm.Cell, width int) (int, error) {
	if s.reader == nil {
		s.reader = bufio.NewReader(s.bytes.Reader())
	}
	for i := range cells {
		size, err := binary.ReadUvarint(s.reader)
		if errors.Is(err, io.EOF) && i%width == 0 {
			return i / width, nil
		}
		text := make([]byte, max(size, 1)-1)
		if err == nil {
			_, err = io.ReadFull(s.reader, text)
		}
		if err != nil {
			return i / width, fmt.Errorf("cannot read rows back from a temporary file: %w", err)
		}
		cells[i] = xdm.Cell{Text: string(text), Null: size == 0}
	}
	return len(cells) / width, nil
}

func (s *spool) close() error { return s.bytes.Reset() }
