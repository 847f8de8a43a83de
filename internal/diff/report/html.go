package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html"
	"io"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

//go:embed report.css
var styleSheet string

const (
	// listedChanges is how many changes the list at the top of a page links to, and openList how many it shows at once.
	listedChanges = 500
	openList      = 15
	deepestIndent = 24
)

type htmlWriter struct {
	*bufio.Writer
	// anchors numbers the nodes that start a row, and linked holds those that the list links to.
	anchors map[*xdm.Node]int
	linked  map[int]bool
}

// WriteHTML writes a page that needs no other file and runs no script. The names say what the two documents are.
func WriteHTML(w io.Writer, c *diff.Comparison, oldName, newName string) (err error) {
	defer limits.Catch(&err)
	h := htmlWriter{Writer: bufio.NewWriter(w), anchors: map[*xdm.Node]int{}, linked: map[int]bool{}}
	rows, err := SideBySide(c)
	if err != nil {
		return err
	}
	h.number(rows)
	oldName, newName = html.EscapeString(oldName), html.EscapeString(newName)
	fmt.Fprintf(h, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%[1]s → %[2]s</title>
<style>
%[3]s</style>
</head>
<body>
<h1>%[4]s</h1>
<p class="names">%[1]s → %[2]s</p>
`, oldName, newName, styleSheet, Summarize(c))
	for _, warning := range c.Warnings {
		fmt.Fprintf(h, "<p class=\"warning\">%s</p>\n", html.EscapeString(warning))
	}
	h.list(c)
	fmt.Fprintf(h, "<main>\n<div class=\"row head\"><div>%s</div><div>%s</div></div>\n", oldName, newName)
	h.rows(rows)
	fmt.Fprint(h, "</main>\n</body>\n</html>\n")
	return h.Flush()
}

func (h *htmlWriter) number(rows []Row) {
	for _, row := range rows {
		anchor := len(h.anchors) + 1
		for _, node := range row.starts {
			if node != nil {
				h.anchors[node] = anchor
			}
		}
		h.number(row.Rows)
	}
}

func (h *htmlWriter) list(c *diff.Comparison) {
	if len(c.Changes) == 0 {
		return
	}
	open := ""
	if len(c.Changes) <= openList {
		open = " open"
	}
	fmt.Fprintf(h, "<details class=\"list\"%s><summary>List of changes</summary><ol>\n", open)
	for _, change := range c.Changes[:min(len(c.Changes), listedChanges)] {
		node := subject(change)
		for node.Parent() != nil && h.anchors[node] == 0 {
			node = node.Parent()
		}
		h.linked[h.anchors[node]] = true
		fmt.Fprintf(h, "<li><b class=\"%[1]s\">%[1]s</b> <a href=\"#n%d\">%s</a></li>\n",
			verb(change.Kind), h.anchors[node], html.EscapeString(c.Path(subject(change))))
	}
	if more := len(c.Changes) - listedChanges; more > 0 {
		fmt.Fprintf(h, "<li>and %d more, shown below</li>\n", more)
	}
	fmt.Fprint(h, "</ol></details>\n")
}

func (h *htmlWriter) rows(rows []Row) {
	for _, row := range rows {
		depth, note := min(row.Depth, deepestIndent), html.EscapeString(row.Note)
		switch {
		case row.State != Fold:
			h.line(row, depth, note)
		case len(row.Rows) == 0:
			fmt.Fprintf(h, "<div class=\"fold\" style=\"--depth:%d\">%s</div>\n", depth, note)
		default:
			side := ""
			if len(row.Rows[0].Left) == 0 {
				side = " right"
			}
			fmt.Fprintf(h, "<details><summary class=\"fold%s\" style=\"--depth:%d\">%s</summary>\n", side, depth, note)
			h.rows(row.Rows)
			fmt.Fprint(h, "</details>\n")
		}
	}
}

func (h *htmlWriter) line(row Row, depth int, note string) {
	fmt.Fprintf(h, `<div class="row %s" style="--depth:%d"`, row.State, depth)
	if anchor := h.anchors[row.starts[0]]; h.linked[anchor] {
		fmt.Fprintf(h, ` id="n%d"`, anchor)
	}
	if note != "" {
		note = " <small>" + note + "</small>"
	}
	fmt.Fprint(h, "><div>")
	if h.spans(row.Left, "del"); len(row.Right) == 0 {
		fmt.Fprint(h, note)
	}
	fmt.Fprint(h, "</div><div>")
	if h.spans(row.Right, "ins"); len(row.Right) > 0 {
		fmt.Fprint(h, note)
	}
	fmt.Fprint(h, "</div></div>\n")
}

func (h *htmlWriter) spans(spans []Span, changeTag string) {
	for _, span := range spans {
		switch text := html.EscapeString(span.Text); {
		case text == "":
		case span.Changed:
			fmt.Fprintf(h, "<%[1]s>%s</%[1]s>", changeTag, text)
		case span.Markup:
			fmt.Fprintf(h, "<span>%s</span>", text)
		default:
			fmt.Fprint(h, text)
		}
	}
}
