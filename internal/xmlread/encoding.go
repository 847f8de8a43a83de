package xmlread

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xylem-mediator/xylem/internal/charset"
)

// headSize is how much is read to find the declared encoding.
const headSize = 512

// decode returns r as UTF-8 without a byte order mark, and the name of the encoding it was in.
func decode(r io.Reader, override string) (io.Reader, string, error) {
	head := make([]byte, headSize)
	n, err := fill(r, head)
	if head = head[:n]; errors.Is(err, io.EOF) {
		r = strings.NewReader("")
	} else if err != nil {
		return nil, "", err
	}
	name, markLength := charset.Mark(head)
	if name == "" {
		name = override
	}
	if name == "" {
		if name, err = sniffEncoding(head); err != nil {
			return nil, "", err
		}
	}
	r, err = charset.NewReader(io.MultiReader(bytes.NewReader(head[markLength:]), r), name)
	return r, name, err
}

// fill is io.ReadFull, except that it leaves io.ErrUnexpectedEOF to mean that the input was cut short.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var read int
		read, err = r.Read(buffer[n:])
		n += read
	}
	return n, err
}

func sniffEncoding(head []byte) (string, error) {
	for _, start := range [...]struct{ bytes, name string }{
		{"<\x00\x00\x00", "UTF-32LE"}, {"\x00\x00\x00<", "UTF-32BE"}, {"<\x00", "UTF-16LE"}, {"\x00<", "UTF-16BE"},
	} {
		if bytes.HasPrefix(head, []byte(start.bytes)) {
			return start.name, nil
		}
	}
	declaration, _, _ := bytes.Cut(head, []byte("?>"))
	if len(declaration) < 6 || !bytes.HasPrefix(declaration, []byte("<?xml")) || !isSpace(declaration[5]) {
		return charset.UTF8, nil
	}
	_, rest, _ := bytes.Cut(declaration, []byte("encoding"))
	c := cursor{text: string(rest)}
	name := c.assignedValue()
	switch {
	case c.fault != nil:
		return charset.UTF8, nil // none is declared, or the parser will report the fault with its place
	case charset.IsWide(name):
		return "", fmt.Errorf("the document declares the encoding %s but is not written in it", name)
	}
	return name, nil
}

// checkDeclaration checks the text between "<?xml" and "?>". That of a fragment has rules of its own.
func checkDeclaration(text string, fragment bool) *fault {
	c := cursor{text: text}
	field := func(name string, required bool, valid func(string) bool) {
		start := c.at
		if !c.space() || !c.take(name) {
			if required {
				c.fail("the XML declaration lacks %s=\"...\" here", name)
			}
			c.at = start
		} else if value := c.assignedValue(); !valid(value) {
			c.fail("%q is not a valid %s in the XML declaration", value, name)
		}
	}
	field("version", !fragment, func(v string) bool {
		minor, ok := strings.CutPrefix(v, "1.")
		return ok && minor != "" && strings.Trim(minor, digits) == ""
	})
	field("encoding", fragment, func(v string) bool {
		return v != "" && strings.Contains(letters, v[:1]) && strings.Trim(v, letters+digits+"._-") == ""
	})
	if !fragment {
		field("standalone", false, func(v string) bool { return v == "yes" || v == "no" })
	}
	if c.space(); !c.done() {
		c.fail("unexpected %s in the XML declaration", c.found())
	}
	return c.fault
}
