package server

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode/utf16"

	"github.com/xylem-mediator/xylem"
)

const (
	// heldBack is how much of a result is gathered before the response begins. An error until then gets its status.
	heldBack      = 64 << 10
	warningHeader = "Xylem-Warning"
	// mostWarnings keeps the header within what proxies accept.
	mostWarnings = 10
)

func contentType(format string) string {
	return map[string]string{
		"xml": "application/xml", "json": "application/json", "text": "text/plain; charset=utf-8",
		"csv": "text/csv; charset=utf-8", "tsv": "text/tab-separated-values; charset=utf-8", "html": "text/html; charset=utf-8",
	}[format]
}

// stream sends what write writes. A short result goes out whole, with its length; a long one in chunks as it comes.
func (c *call) stream(format string, write func(io.Writer) error) error {
	body := &streamedBody{call: c, contentType: contentType(format)}
	if err := write(body); err != nil {
		return err
	}
	if c.status != 0 {
		c.addWarnings(http.TrailerPrefix + warningHeader)
		return nil
	}
	c.addWarnings(warningHeader)
	return c.send(body.contentType, body.held)
}

type streamedBody struct {
	*call
	contentType string
	held        []byte
}

func (b *streamedBody) Write(p []byte) (int, error) {
	if b.status != 0 {
		return b.call.Write(p)
	}
	if b.held = append(b.held, p...); len(b.held) < heldBack {
		return len(p), nil
	}
	if !b.request.ProtoAtLeast(1, 1) {
		return 0, refuse(http.StatusHTTPVersionNotSupported, "a long result needs HTTP/1.1, which can tell a whole one from a part", "")
	}
	b.Header().Set("Content-Type", b.contentType)
	b.addWarnings(warningHeader)
	_, err := b.call.Write(b.held)
	b.held = nil
	return len(p), err
}

// addWarnings passes on the warnings so far, each as JSON in ASCII.
func (c *call) addWarnings(header string) {
	warnings := c.takeWarnings()
	if len(warnings) > mostWarnings {
		warnings = append(warnings[:mostWarnings], &xylem.Error{Message: fmt.Sprintf("and %d more warnings", len(warnings)-mostWarnings)})
	}
	for _, warning := range warnings {
		short := *warning
		short.Excerpt, short.Message = "", fmt.Sprintf("%.400s", short.Message)
		text, _ := json.Marshal(&short)
		var ascii strings.Builder
		for _, unit := range utf16.Encode([]rune(string(text))) {
			if unit < 0x7F {
				ascii.WriteByte(byte(unit))
			} else {
				fmt.Fprintf(&ascii, `\u%04x`, unit)
			}
		}
		c.Header().Add(header, ascii.String())
	}
}

// abort ends a response that has begun, so that it cannot pass for a whole one. The transfer breaks off, which every
// HTTP client reports. Before that comes a line that gives the reason, and that is not XML, JSON or CSV.
func (c *call) abort(reason *xylem.Error) {
	_, _ = fmt.Fprintf(c, "\n\"< xylem: this result is cut off: %s\n", strings.ReplaceAll(reason.Error(), `"`, "'"))
	_ = http.NewResponseController(c).Flush()
	panic(http.ErrAbortHandler)
}
