package relational

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// spoolMemory is how much a spool holds before it moves to a temporary file.
const spoolMemory = 1 << 20

// spool is rows that are written and then read, once.
type spool struct {
	buffer []byte
	file   *os.File
	reader *bufio.Reader
}

func (s *spool) write(row []xdm.Cell) error {
	for _, cell := range row {
		size := uint64(len(cell.Text) + 1)
		if cell.Null {
			size = 0
		}
		s.buffer = append(binary.AppendUvarint(s.buffer, size), cell.Text...)
	}
	if len(s.buffer) < spoolMemory {
		return nil
	}
	var err error
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "xylem-rows-"); err == nil {
			// Where an open file can be removed, a killed process leaves nothing behind.
			_ = os.Remove(s.file.Name())
		}
	}
	if err == nil {
		_, err = s.file.Write(s.buffer)
	}
	s.buffer = s.buffer[:0]
	if err != nil {
		return fmt.Errorf("cannot keep rows in a temporary file: %w", err)
	}
	return nil
}

func (s *spool) read(cells []xdm.Cell, width int) (int, error) {
	if s.reader == nil {
		var content io.Reader = bytes.NewReader(s.buffer)
		if s.file != nil {
			content = io.MultiReader(io.NewSectionReader(s.file, 0, 1<<62), content)
		}
		s.reader = bufio.NewReader(content)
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

func (s *spool) close() error {
	if s.file == nil {
		return nil
	}
	defer func() { _ = os.Remove(s.file.Name()) }()
	return s.file.Close()
}
