package server

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"net/http"
	"unicode/utf8"
)

// previewBytes is how much of a result a preview holds.
const previewBytes = 2 << 20

var errPreviewFull = errors.New("the preview is full")

// preview gives a part of a result along with its measured plan, and stops the run once it has enough.
// The server keeps nothing between parts: for a later one the query runs again, and must begin as it did before.
func (s *Server) preview(c *call) error {
	j, err := s.readJob(c, "after")
	if err != nil {
		return err
	}
	var part previewPart
	if after := c.request.URL.Query().Get("after"); after != "" {
		if _, err := fmt.Sscanf(after, bookmarkFormat, &part.after.bytes, &part.after.sum); err != nil {
			return refuse(http.StatusBadRequest, `the parameter "after" is not the "next" of a preview`, "")
		}
	}
	j.options.Analyze, j.output.Verbatim = true, true
	stats, err := j.query.Write(c.ctx, &part, j.output, j.options)
	if err != nil && !errors.Is(err, errPreviewFull) {
		return err
	}
	if part.passed != part.after {
		return refuse(http.StatusConflict, "the result has changed since its earlier part was sent", "run the query again")
	}
	reply := map[string]any{
		"whole": err == nil, "plan": stats.Plan, "warnings": c.takeWarnings(),
		"nanoseconds": stats.Parsing + stats.Composition + stats.Translation + stats.Tagging,
	}
	if err != nil {
		part.text = cutCleanly(part.text)
		next := part.passed.past(part.text)
		reply["next"] = fmt.Sprintf(bookmarkFormat, next.bytes, next.sum)
	}
	reply["text"] = string(part.text)
	return c.reply(reply)
}

// cutCleanly ends a text after a line or, if it has no line break, after a whole character.
func cutCleanly(text []byte) []byte {
	if end := bytes.LastIndexByte(text, '\n'); end >= 0 {
		return text[:end+1]
	}
	end := len(text) - 1
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

// bookmark is a place in a result, with the checksum of all before it.
type bookmark struct {
	bytes uint64
	sum   uint32
}

const bookmarkFormat = "%d-%x"

func (b bookmark) past(text []byte) bookmark {
	return bookmark{b.bytes + uint64(len(text)), crc32.Update(b.sum, crc32.IEEETable, text)}
}

// previewPart keeps what is written after a bookmark.
type previewPart struct {
	after, passed bookmark
	text          []byte
}

func (b *previewPart) Write(p []byte) (int, error) {
	skipped := int(min(uint64(len(p)), b.after.bytes-b.passed.bytes))
	b.passed = b.passed.past(p[:skipped])
	n := skipped + min(len(p)-skipped, previewBytes-len(b.text))
	if b.text = append(b.text, p[skipped:n]...); n < len(p) {
		return n, errPreviewFull
	}
	return n, nil
}
