package files

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/xylem-mediator/xylem/internal/charset"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Text returns r as valid UTF-8 without a byte order mark. The encoding is that of the mark, else the one named, else
// UTF-16 if the text plainly is, else UTF-8. Bytes that are not valid in it give an error with the name and line.
func Text(r io.Reader, name, encoding string) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	marked, length := charset.Mark(head)
	encoding = cmp.Or(marked, encoding, unmarkedUTF16(head), charset.UTF8)
	if _, err := buffered.Discard(length); err != nil {
		return nil, err
	}
	decoded, err := charset.NewReader(buffered, encoding)
	if err != nil {
		return nil, fileError(name, err)
	}
	return transform.NewReader(decoded, &validator{name: name, encoding: encoding}), nil
}

func unmarkedUTF16(head []byte) string {
	switch {
	case len(head) < 4:
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return "UTF-16LE"
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return "UTF-16BE"
	}
	return ""
}

// validator passes valid UTF-8 through.
type validator struct {
	transform.NopResetter
	name, encoding string
	lines          int
}

func (v *validator) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) > len(dst) {
		src, atEOF, err = src[:len(dst)], false, transform.ErrShortDst
	}
	valid := validLength(src)
	v.lines += bytes.Count(src[:valid], []byte{'\n'})
	if valid < len(src) {
		if atEOF || utf8.FullRune(src[valid:]) {
			failure := xdm.Errorf("FODC0002", "the text is not valid %s", v.encoding).
				WithHint("save it as UTF-8, or name its true encoding in the catalog, as in encoding: windows-1251")
			failure.Place = xdm.Place{File: v.name, Line: v.lines + 1}
			err = failure
		} else if err == nil {
			err = transform.ErrShortSrc
		}
	}
	return copy(dst, src[:valid]), valid, err
}

func validLength(data []byte) int {
	if utf8.Valid(data) {
		return len(data)
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}
