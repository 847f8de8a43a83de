package file

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	zipMagic = "PK\x03\x04"
	// oleMagic starts an .xls file, or an encrypted workbook. Claiming it gets the user a message that says so.
	oleMagic = "\xD0\xCF\x11\xE0"
)

func xlsxFormat() format {
	return format{
		name: "xlsx", extensions: []string{".xlsx", ".xlsm"},
		recognizes: func(head []byte) bool {
			return bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(oleMagic))
		},
		documents: listSheets, begin: beginWorkbook, events: sendOnlySheet,
	}
}

// workbook is an open xlsx file.
type workbook struct {
	*tabular.Workbook
	io.Closer
}

func listSheets(ctx context.Context, source *Source) ([]string, error) {
	book, err := source.workbook(ctx, &wrappers.Run{Limits: limits.Default()})
	if err != nil {
		return nil, err
	}
	return book.Sheets, book.Close()
}

func beginWorkbook(ctx context.Context, source *Source, run *wrappers.Run) (wrappers.Session, error) {
	book, err := source.workbook(ctx, run)
	if err != nil {
		return nil, err
	}
	s := &tableSession{source: source, run: run, format: "xlsx", root: xdm.EscapeName, close: book.Close}
	s.open = func(ctx context.Context, document string) (*tabular.Table, func(), error) {
		sheet, err := book.sheet(document, source.options)
		if err != nil {
			return nil, nil, err
		}
		table, err := book.Open(ctx, sheet)
		return table, func() { table.Close() }, err
	}
	return s, nil
}

// sheet serves a workbook that its name did not give away, such as one on standard input: that has one document.
func (b workbook) sheet(document string, options Options) (string, error) {
	for _, sheet := range b.Sheets {
		if sheet == document || len(b.Sheets) == 1 {
			return sheet, nil
		}
	}
	return "", xdm.Errorf("FODC0002", "%s has the sheets %s, and none is chosen", options.Path, abbreviate(b.Sheets)).
		WithHint("make the one workbook a source, with the extension .xlsx or format: xlsx, and write SOURCE/SHEET")
}

func sendOnlySheet(ctx context.Context, in input, w xdm.Writer) error {
	book, err := openWorkbook(ctx, in)
	if err != nil {
		return err
	}
	defer book.Close()
	sheet, err := book.sheet("", Options{Path: in.Name})
	if err != nil {
		return err
	}
	table, err := book.Open(ctx, sheet)
	if err != nil {
		return err
	}
	return sendTable(table, xdm.EscapeName(sheet), w)
}

func (s *Source) workbook(ctx context.Context, run *wrappers.Run) (workbook, error) {
	in, err := s.open(ctx, s.options.Path, run)
	if err != nil {
		return workbook{}, err
	}
	defer in.Close()
	return openWorkbook(ctx, in)
}

// openWorkbook needs to seek, so it holds a stream or a gzipped file in memory.
func openWorkbook(ctx context.Context, in input) (workbook, error) {
	if file, size := seekable(in); file != nil {
		book, err := tabular.OpenWorkbook(ctx, file, size, in.tableInput())
		if err != nil {
			_ = file.Close()
		}
		return workbook{book, file}, err
	}
	content, err := io.ReadAll(io.LimitReader(in, in.limits.MemoryBytes+1))
	if err != nil {
		return workbook{}, err
	}
	if int64(len(content)) > in.limits.MemoryBytes {
		return workbook{}, &limits.Exceeded{Setting: "memory-bytes", What: in.Name + " is too large to hold", Limit: in.limits.MemoryBytes}
	}
	book, err := tabular.OpenWorkbook(ctx, bytes.NewReader(content), int64(len(content)), in.tableInput())
	return workbook{book, io.NopCloser(nil)}, err
}

// seekable returns nil unless the input is an archive that lies on disk as it is.
func seekable(in input) (*os.File, int64) {
	if in.Size == 0 {
		return nil, 0
	}
	file, err := os.Open(in.Name)
	if err != nil {
		return nil, 0
	}
	magic := make([]byte, len(zipMagic))
	if _, err := file.ReadAt(magic, 0); err != nil || string(magic) != zipMagic {
		_ = file.Close()
		return nil, 0
	}
	return file, in.Size
}
