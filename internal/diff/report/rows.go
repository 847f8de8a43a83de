package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Row is one line of the two documents side by side, or a fold of several.
type Row struct {
	State RowState `json:"state"`
	Depth int      `json:"depth"`
	// Left and Right are the line in the old and in the new document. One is empty if only the other has the line.
	Left  []Span `json:"left,omitempty"`
	Right []Span `json:"right,omitempty"`
	// Note names a record, says where a node moved, or says what a fold holds.
	Note string `json:"note,omitempty"`
	// Rows is the content of a fold. It is empty if the unchanged part is too large to include.
	Rows []Row `json:"rows,omitempty"`

	// starts holds the nodes whose first line this is.
	starts [2]*xdm.Node
}

// RowState says how a row is shown.
type RowState string

// The states of a row.
const (
	Same    RowState = "same"
	Changed RowState = "changed"
	Added   RowState = "added"
	Removed RowState = "removed"
	Moved   RowState = "moved"
	Fold    RowState = "fold"
)

// Span is a piece of a line. Its text is data, and must never be shown as markup.
type Span struct {
	Text string `json:"text"`
	// Markup is set for tags, and Changed for what differs between the two sides.
	Markup  bool `json:"markup,omitempty"`
	Changed bool `json:"changed,omitempty"`
}

// How much is shown, in nodes or rows.
const (
	// foldNodes is the most that one fold of unchanged nodes includes, and allFoldNodes the most that all do.
	foldNodes    = 3_000
	allFoldNodes = 40_000
	// openRows is how much of an added or removed subtree is shown before the rest is folded.
	openRows      = 12
	openMovedRows = 3
)

type layout struct {
	c *diff.Comparison
	// touched holds the nodes of both documents that have a change at or below them.
	touched map[*xdm.Node]bool
	budget  int
}

// SideBySide lays the two documents out in rows, with the unchanged parts folded.
func SideBySide(c *diff.Comparison) (_ []Row, err error) {
	defer limits.Catch(&err)
	l := layout{c: c, touched: map[*xdm.Node]bool{}, budget: allFoldNodes}
	for _, change := range c.Changes {
		for _, node := range []*xdm.Node{change.Old, change.New} {
			if change.Kind == script.Copy && node == change.Old {
				continue
			}
			for ; node != nil && !l.touched[node]; node = node.Parent() {
				c.Meter.Take(spanBytes)
				l.touched[node] = true
			}
		}
	}
	if len(c.Changes) > 0 {
		return l.children(nil, c.Root(), 0), nil
	}
	var all []diff.Pair
	for child := range c.Root().New.Children {
		all = append(all, diff.Pair{New: child})
	}
	return l.unchanged(nil, all, 0), nil
}

// About what a row and a span take.
const (
	rowBytes  = int(unsafe.Sizeof(Row{}))
	spanBytes = int(unsafe.Sizeof(Span{}))
)

// expect tells the meter of the first line of a node, and of the larger list that rows may have to move to.
func (l *layout) expect(rows []Row, node *xdm.Node) {
	bytes := rowBytes + 8*spanBytes*(1+len(node.Attributes()))
	if isLine(node) {
		bytes += spellingCost * markupBytes(node)
	}
	if cap(rows)-len(rows) < 2 {
		bytes += len(rows) * rowBytes
	}
	l.c.Meter.Take(bytes)
}

func (l *layout) children(rows []Row, parent diff.Pair, depth int) []Row {
	var quiet []diff.Pair
	for i, p := range l.c.Children(parent) {
		isQuiet := p.State == diff.Kept && !l.touched[p.Old] && !l.touched[p.New]
		switch {
		case isQuiet && i == 0 && isLine(p.New):
			// A record's first field usually names it.
			rows = l.subtreeRows(rows, p.New, Row{State: Same, Depth: depth})
		case isQuiet:
			quiet = append(quiet, p)
		default:
			rows = l.pair(l.unchanged(rows, quiet, depth), p, parent, depth)
			quiet = nil
		}
	}
	return l.unchanged(rows, quiet, depth)
}

// unchanged adds a run of unchanged siblings, folded unless it is one line.
func (l *layout) unchanged(rows []Row, run []diff.Pair, depth int) []Row {
	if len(run) == 0 {
		return rows
	}
	if len(run) == 1 && isLine(run[0].New) {
		return l.subtreeRows(rows, run[0].New, Row{State: Same, Depth: depth})
	}
	nodes := 0
	for _, p := range run {
		nodes += p.New.End() - p.New.Index()
	}
	fold := Row{State: Fold, Depth: depth, Note: describeRun(run)}
	if l.affords(nodes) {
		for _, p := range run {
			fold.Rows = l.subtreeRows(fold.Rows, p.New, Row{State: Same, Depth: depth})
		}
	}
	return append(rows, fold)
}

// affords takes room for so many unchanged nodes, if there is any.
func (l *layout) affords(nodes int) bool {
	if nodes > min(foldNodes, l.budget) {
		return false
	}
	l.budget -= nodes
	return true
}

// describeRun names what a fold holds, as in "unchanged: Journal, 12 Author".
func describeRun(run []diff.Pair) string {
	const mostNames = 5
	var names []string
	counts := map[string]int{}
	for _, p := range run {
		name := cmp.Or(p.New.QName().String(), kindName(p.New))
		if counts[name]++; counts[name] == 1 && len(names) <= mostNames {
			names = append(names, name)
		}
	}
	for i, name := range names {
		if i == mostNames {
			names[i] = "…"
		} else if counts[name] > 1 {
			names[i] = fmt.Sprintf("%d × %s", counts[name], name)
		}
	}
	return "unchanged: " + strings.Join(names, ", ")
}

func (l *layout) pair(rows []Row, p, parent diff.Pair, depth int) []Row {
	l.expect(rows, cmp.Or(p.New, p.Old))
	first := len(rows)
	switch p.State {
	case diff.Kept:
		return l.both(rows, p, depth)
	case diff.MovedOut:
		return append(rows, Row{State: Moved, Depth: depth, Left: firstLine(p.Old), Note: l.c.Step(p.Old) + " moved to " + l.place(p.New, p.Old)})
	case diff.MovedIn, diff.Copied:
		switch style := (Row{State: Moved, Depth: depth}); {
		case !p.Same:
			rows = l.both(rows, p, depth)
			rows[first].State = Moved
		case l.affords(p.New.End() - p.New.Index()):
			rows = foldTail(l.subtreeRows(rows, p.New, style), first+openMovedRows)
		default:
			rows = append(rows, styled(style, p.New, firstLine(p.New)))
		}
		rows[first].Note = l.c.Step(p.New) + " moved from " + l.place(p.Old, p.New)
		if p.State == diff.Copied {
			rows[first].Note = "copy of " + l.c.Path(p.Old)
		}
	default:
		if rows = l.oneSided(rows, p, depth); parent.State != p.State {
			rows = foldTail(rows, first+openRows)
		}
	}
	return rows
}

// place says where one end of a move is, briefly if the other end has a parent of the same path.
func (l *layout) place(end, other *xdm.Node) string {
	if l.c.Path(end.Parent()) == l.c.Path(other.Parent()) {
		return fmt.Sprintf("position %d", l.c.Position(end))
	}
	return l.c.Path(end)
}

// oneSided adds an inserted or deleted node, with whatever moved into or out of it.
func (l *layout) oneSided(rows []Row, p diff.Pair, depth int) []Row {
	node, style := p.New, Row{State: Added, Depth: depth}
	if p.State == diff.Deleted {
		node, style.State = p.Old, Removed
	}
	rows = append(rows, styled(style, node, firstLine(node)))
	if isLine(node) {
		return rows
	}
	rows[len(rows)-1].Note = l.recordName(node)
	return append(l.children(rows, p, depth+1), styled(style, nil, endTag(node)))
}

// both adds a node that both documents have, and that has a change at or below it.
func (l *layout) both(rows []Row, p diff.Pair, depth int) []Row {
	changed := map[xdm.NameID]bool{}
	for _, change := range l.c.OwnChanges(p) {
		if node := subject(change); node.Kind() == xdm.AttributeKind {
			changed[node.NameID()] = true
		} else {
			changed[0] = true
		}
	}
	row := Row{State: Changed, Depth: depth, starts: [2]*xdm.Node{p.Old, p.New}}
	if isLine(p.Old) && isLine(p.New) {
		left, right := markedWords(content(p.Old), content(p.New), l.c.Meter)
		row.Left, row.Right = enclose(p.Old, changed, left), enclose(p.New, changed, right)
		return append(rows, row)
	}
	row.Left, row.Right, row.Note = startTag(p.Old, changed), startTag(p.New, changed), l.recordName(p.New)
	if len(changed) == 0 {
		row.State = Same
	}
	rows = l.children(append(rows, row), p, depth+1)
	return append(rows, Row{State: Same, Depth: depth, Left: endTag(p.Old), Right: endTag(p.New)})
}

// recordName is what tells an element from its siblings, if it is a record.
func (l *layout) recordName(element *xdm.Node) string {
	// Asking for the record costs a walk to the root, which the step alone can mostly save.
	if !strings.HasSuffix(l.c.Step(element), "]") || l.c.Record(element) != element {
		return ""
	}
	return l.c.Step(element)
}

// subtreeRows adds the lines of a node that has no change within it.
func (l *layout) subtreeRows(rows []Row, node *xdm.Node, style Row) []Row {
	l.expect(rows, node)
	if rows = append(rows, styled(style, node, firstLine(node))); isLine(node) {
		return rows
	}
	for child := range node.Children {
		if !isSpace(child) {
			rows = l.subtreeRows(rows, child, Row{State: style.State, Depth: style.Depth + 1})
		}
	}
	return append(rows, styled(style, nil, endTag(node)))
}

func firstLine(node *xdm.Node) []Span {
	if isLine(node) {
		return wholeLine(node)
	}
	return startTag(node, nil)
}

// styled puts a line on the sides that its state shows.
func styled(row Row, starts *xdm.Node, line []Span) Row {
	row.starts[0] = starts
	if row.State == Same || row.State == Removed {
		row.Left = line
	}
	if row.State != Removed {
		row.Right = line
	}
	return row
}

// foldTail folds the rows from first on, but for the last, which is an end tag.
func foldTail(rows []Row, first int) []Row {
	last := len(rows) - 1
	if last-first < 2 {
		return rows
	}
	fold := Row{State: Fold, Depth: rows[last].Depth + 1, Note: plural(last-first, "more line"), Rows: slices.Clone(rows[first:last])}
	return append(rows[:first], fold, rows[last])
}
