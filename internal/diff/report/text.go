package report

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Lengths in the text report, in characters.
const (
	// shortValue is how long two values may be and still be shown whole, side by side.
	shortValue = 60
	// surroundings is how much unchanged text is kept on each side of a changed word.
	surroundings = 80
	// outlineLength is how much of an added or removed element is shown, and outlineValue of one value in it.
	outlineLength = 320
	outlineValue  = 160
)

// The colours of a terminal.
const (
	bold   = "1"
	red    = "31"
	green  = "32"
	yellow = "33"
	cyan   = "36"
)

type textWriter struct {
	*bufio.Writer
	c      *diff.Comparison
	colour bool
	// shown is the element whose whole text was printed last.
	shown *xdm.Node
}

// WriteText writes each change with its path and values, and then the summary line. Warnings are left to the caller.
func WriteText(w io.Writer, c *diff.Comparison, colour bool) (err error) {
	defer limits.Catch(&err)
	t := textWriter{Writer: bufio.NewWriter(w), c: c, colour: colour}
	for _, change := range c.Changes {
		t.change(change)
	}
	fmt.Fprintln(t, t.paint(bold, Summarize(c).String()))
	return t.Flush()
}

func (t *textWriter) paint(colour, text string) string {
	if !t.colour {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

func (t *textWriter) change(change diff.Change) {
	colour := cyan
	switch change.Kind {
	case script.Insert:
		colour = green
	case script.Delete:
		colour = red
	case script.Update:
		colour = yellow
	}
	fmt.Fprintf(t, "%s %s\n", t.paint(colour, fmt.Sprintf("%-7s", verb(change.Kind))), t.paint(bold, printable(t.c.Path(subject(change)))))
	switch change.Kind {
	case script.Insert, script.Delete:
		if values := outline(t.c, subject(change)); values != "" {
			t.detail(t.paint(colour, values))
		}
	case script.Update:
		t.update(change.Old, change.New)
	default:
		t.detail(printable(origin(t.c, change)))
	}
}

func (t *textWriter) detail(text string) { fmt.Fprintf(t, "        %s\n", text) }

func (t *textWriter) update(before, after *xdm.Node) {
	switch {
	case before.Kind() == xdm.ElementKind:
		t.detail("renamed: " + t.paint(red, printable(fullName(before))) + " -> " + t.paint(green, printable(fullName(after))))
	case before.Kind() != xdm.TextKind || !isProse(before.Parent()) || !isProse(after.Parent()):
		t.values(t.c.Value(before), t.c.Value(after))
	case t.shown == after.Parent():
		t.detail("(shown above)")
	default:
		// Text between inline elements is read with all of its sentence.
		t.shown = after.Parent()
		if was, is := before.Parent().StringValue(), after.Parent().StringValue(); was != is {
			t.values(was, is)
		} else {
			t.values(t.c.Value(before), t.c.Value(after))
		}
	}
}

func (t *textWriter) values(before, after string) {
	if max(utf8.RuneCountInString(before), utf8.RuneCountInString(after)) <= shortValue {
		t.detail(t.paint(red, quoted(before)) + " -> " + t.paint(green, quoted(after)))
		return
	}
	hunks := compareWords(before, after, t.c.Meter)
	if !mostlyShared(hunks) {
		t.c.Meter.Take(spellingCost * max(len(before), len(after)))
		t.detail("old: " + t.paint(red, printable(before)))
		t.detail("new: " + t.paint(green, printable(after)))
		return
	}
	var line strings.Builder
	for i, h := range hunks {
		t.c.Meter.Take(spellingCost * (len(h.removed) + len(h.added) + surroundings))
		line.WriteString(printable(shorten(h.same, i > 0, h.removed != "" || h.added != "")))
		if h.removed != "" {
			line.WriteString(t.paint(red, "[-"+printable(h.removed)+"-]"))
		}
		if h.added != "" {
			line.WriteString(t.paint(green, "{+"+printable(h.added)+"+}"))
		}
	}
	t.detail(line.String())
}

// shorten keeps of unchanged text what stands next to a change before or after it.
func shorten(text string, keepStart, keepEnd bool) string {
	if len(firstCharacters(text, 3*surroundings)) == len(text) {
		return text
	}
	var start, end string
	if keepStart {
		start = firstCharacters(text, surroundings)
		if space := strings.LastIndexByte(start, ' '); space > 0 {
			start = start[:space+1]
		}
	}
	if keepEnd {
		last := []rune(text[max(0, len(text)-utf8.UTFMax*surroundings):])
		end = string(last[len(last)-surroundings:])
		end = end[max(strings.IndexByte(end, ' '), 0):]
	}
	return start + "…" + end
}

// origin says where a moved or copied node was.
func origin(c *diff.Comparison, change diff.Change) string {
	if change.Kind == script.Move && change.Reordered {
		return fmt.Sprintf("from position %d to position %d", c.Position(change.Old), c.Position(change.New))
	}
	return "from " + c.Path(change.Old)
}

// outline lists the first values of a subtree, each with its name.
func outline(c *diff.Comparison, root *xdm.Node) string {
	attributes := root.Attributes()
	if isLine(root) && len(attributes) == 0 {
		return quoted(clip(c.Value(root)))
	}
	var values []string
	length, omitted := 0, 0
	add := func(name string, node *xdm.Node) {
		if length > outlineLength {
			omitted++
			return
		}
		values = append(values, name+": "+quoted(clip(node.StringValue())))
		length += len(values[len(values)-1])
	}
	for i := range attributes {
		add("@"+attributes[i].QName().String(), &attributes[i])
	}
	nodes := root.Tree().Nodes
	for i := root.Index(); i < root.End(); i++ {
		if node := &nodes[i]; node.Kind() == xdm.ElementKind && isLine(node) {
			if node != root || node.FirstChild() != nil {
				add(node.QName().String(), node)
			}
			i = node.End() - 1
		}
	}
	if omitted > 0 {
		values = append(values, fmt.Sprintf("and %d more", omitted))
	}
	return strings.Join(values, ", ")
}

func clip(text string) string {
	if start := firstCharacters(text, outlineValue); len(start) < len(text) {
		return start + "…"
	}
	return text
}

func firstCharacters(text string, count int) string {
	for at := range text {
		if count--; count < 0 {
			return text[:at]
		}
	}
	return text
}

func quoted(text string) string { return `"` + printable(text) + `"` }

// printable escapes what would break a line, drive a terminal or be invisible.
func printable(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			escaped.WriteRune(r)
		} else {
			escaped.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return escaped.String()
}
