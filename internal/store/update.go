package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/diff"
	"github.com/xylem-mediator/xylem/internal/diff/script"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// A patched document is read back and checked against the script's digest if that takes a bounded time, or one in
// proportion to the script's own. Past that, the script's checksum must vouch for it.
const (
	alwaysChecked       = 20_000
	checkedPerOperation = 200
)

// Update makes a stored document equal to a new version, and rewrites only what differs. Both are held in memory.
// It returns the number of operations that this took.
func (s *Store) Update(ctx context.Context, name string, version *xdm.Node, options diff.Options) (operations int, err error) {
	err = s.write(ctx, false, func(t *change) error {
		d, found, err := t.open(name)
		if err != nil {
			return err
		}
		old, err := t.load(ctx, d, found)
		if err != nil {
			return err
		}
		edits, err := diff.Script(old, version, options, s.Limits)
		if err != nil {
			return err
		}
		operations = len(edits.Operations)
		return t.patch(ctx, d, found, edits)
	})
	return operations, err
}

// selectSize counts the nodes and the bytes of text between two keys, with a few nodes to spare.
const selectSize = `SELECT count(*) + count(value), coalesce(sum(octet_length(value)), 0) FROM element_instances WHERE id BETWEEN ?1 AND ?2
UNION ALL SELECT count(*), coalesce(sum(octet_length(value)), 0) FROM attribute_instances WHERE element BETWEEN ?1 AND ?2`

// load builds a document's tree. It finds the size first, since a tree that grows needs several times its room.
func (v *snapshot) load(ctx context.Context, d *document, under dtd) (root *xdm.Node, err error) {
	defer limits.Catch(&err)
	nodes, text := 1, 0
	if err := v.each(selectSize, []any{d.first, d.last}, func(r record) error {
		nodes, text = nodes+int(r.integer(0)), text+int(r.integer(1))
		return nil
	}); err != nil {
		return nil, err
	}
	if int64(nodes) > xdm.MaxTreeNodes || int64(text) > xdm.MaxTreeText {
		return nil, xdm.ErrTreeTooLarge
	}
	v.store.Limits.Meter("the stored document is too large to hold beside its new version").Take(nodes*int(unsafe.Sizeof(xdm.Node{})) + text)
	var b xdm.Builder
	b.Reserve(nodes, text)
	b.StartDocument()
	if err := v.sendDocument(ctx, d, selectAll, &b); err != nil {
		return nil, err
	}
	root = b.Finish()
	root.Tree().Doctype, err = under.treeDoctype()
	return root, err
}

// Patch applies an edit script. The cost of one that is unaltered does not depend on the size of the document.
func (s *Store) Patch(ctx context.Context, name string, edits *script.Script) error {
	return s.write(ctx, false, func(t *change) error {
		d, found, err := t.open(name)
		if err != nil {
			return err
		}
		if err := edits.Check(d.digest); errors.Is(err, script.ErrAlreadyApplied) {
			return s.errorf("%q: %w", name, err).WithHint("to go the other way, add or drop --reverse")
		} else if err != nil {
			return s.errorf("%q: %w", name, err).WithHint("make the script from what xylem store get prints")
		}
		return t.patch(ctx, d, found, edits)
	})
}

func (t *change) patch(ctx context.Context, d *document, under dtd, edits *script.Script) (err error) {
	defer limits.Catch(&err)
	if len(edits.Operations) == 0 && edits.Doctypes == nil && edits.Old == edits.New {
		return nil
	}
	if err := t.newEditor(ctx, d).apply(edits.Operations); err != nil {
		return err
	}
	if edits.Doctypes != nil {
		under.doctype = *cmp.Or(edits.Doctypes[1], &xdm.Doctype{})
		if _, err := under.treeDoctype(); err != nil {
			return fmt.Errorf("the script is damaged: %w", err)
		}
	}
	d.digest, d.dtdOutdated = edits.New, true
	if !edits.Unaltered || d.Instances <= alwaysChecked+checkedPerOperation*int64(len(edits.Operations)) {
		result, err := t.surveyStored(ctx, d, &under.doctype)
		if err != nil {
			return err
		}
		if result.digester.Sum() != edits.New {
			return script.ErrBrokenPromise
		}
		under, d.dtdOutdated = result.dtd(), false
	}
	old := d.dtd
	if err := t.save(d, under); err != nil || d.dtd == old {
		return err
	}
	return t.dropUnusedDTDs()
}

// operation is one of a script's, with the rows that it carries from one place to another.
type operation struct {
	script.Operation
	number int
	rows   []row
	// rebound says that namespace declarations at or below its place may have become needless.
	rebound bool
}

// absorb makes one operation of two that do the same to neighbours, so that their rows get keys together.
func (op *operation) absorb(next script.Operation) bool {
	follows := func(first, second script.Place) bool {
		last := len(first) - 1
		return len(first) == len(second) && (last < 0 || second[last] == first[last]+op.Count && slices.Equal(first[:last], second[:last]))
	}
	if next.Kind != op.Kind || op.Kind == script.Update || !follows(op.From, next.From) || !follows(op.To, next.To) {
		return false
	}
	op.Count, op.New = op.Count+next.Count, append(op.New, next.New...)
	return true
}

// apply takes nodes out from the end of the old document backwards, and then builds the new one from its start on.
// In that order every place means what it says when its turn comes.
func (e *editor) apply(list []script.Operation) error {
	var all []*operation
	for i, op := range list {
		e.meter.Take(int(unsafe.Sizeof(operation{})))
		if len(all) == 0 || !all[len(all)-1].absorb(op) {
			op.New = slices.Clip(op.New)
			all = append(all, &operation{Operation: op, number: i + 1})
		}
	}
	leaving := sorted(all, func(a, b *operation) int { return slices.Compare(b.From, a.From) }, script.Delete, script.Move)
	arriving := sorted(all, func(a, b *operation) int {
		// A node arrives before it is updated.
		return cmp.Or(slices.Compare(a.To, b.To), cmp.Compare(a.Kind, b.Kind))
	}, script.Copy, script.Insert, script.Move, script.Update)
	for _, phase := range []struct {
		operations []*operation
		do         func(*operation) error
	}{
		{sorted(all, nil, script.Copy), e.leave}, {leaving, e.leave}, {arriving, e.arrive}, {arriving, e.dropNeedlessBindings},
	} {
		for _, op := range phase.operations {
			err := cmp.Or(context.Cause(e.ctx), phase.do(op))
			if errors.Is(err, errNoSuchPlace) || errors.Is(err, errOtherNode) {
				return fmt.Errorf("the script is damaged: operation %d (%s): %w", op.number, op.Kind, err)
			} else if err != nil {
				return err
			}
		}
	}
	return e.checkTopLevel()
}

func sorted(all []*operation, compare func(a, b *operation) int, kinds ...script.Kind) []*operation {
	chosen := slices.DeleteFunc(slices.Clone(all), func(op *operation) bool { return !slices.Contains(kinds, op.Kind) })
	if compare != nil {
		slices.SortStableFunc(chosen, compare)
	}
	return chosen
}

func (e *editor) leave(op *operation) (err error) {
	op.rows, err = e.take(op.From, op.Count, op.Kind != script.Delete, op.Kind != script.Copy)
	return err
}

func (e *editor) arrive(op *operation) error {
	switch op.Kind {
	case script.Update:
		return e.update(op)
	case script.Insert:
		return e.put(op.To, op.Count, func(above lineage) []row { return e.shred(above, op.New) })
	}
	op.rebound = slices.ContainsFunc(op.rows, func(r row) bool { return len(lineage{r}.scope()) > 0 })
	defer func() { op.rows = nil }()
	return e.put(op.To, op.Count, func(lineage) []row { return op.rows })
}

// shred returns the rows of nodes that are to be children of the last of above.
func (e *editor) shred(above lineage, nodes []*xdm.Node) []row {
	s := newShredder(e.paths, 0, above.node().path, 1)
	s.scope = above.scope()
	for _, node := range nodes {
		e.meter.Take(2 * (node.End() - node.Index()) * int(unsafe.Sizeof(row{})))
		node.Send(s)
		s.endText()
	}
	return s.batch.rows
}

var errOtherNode = errors.New("the node there is not the one that the script expects")

// update replaces a leaf, or the tag of an element.
func (e *editor) update(op *operation) error {
	if above, err := e.locate(op.To[:len(op.To)-1]); err != nil {
		return err
	} else if parent := above.node(); parent.path.kind == xdm.ElementKind && parent.value != "" {
		return e.updateValue(parent, op)
	}
	return e.within(op.To[:len(op.To)-1], func(above lineage) error {
		found, err := e.children(above.node().extent, op.To[len(op.To)-1], 1)
		if err != nil || len(found) == 0 {
			return cmp.Or(err, errNoSuchPlace)
		}
		old, err := e.rowAt(e.ctx, found[0].id)
		if err != nil {
			return err
		}
		before, after := op.Old[0], e.shred(above, op.New)[0]
		isElement := old.path.kind == xdm.ElementKind
		if after.path.kind != old.path.kind || before.Name() != old.path.name || !isElement && before.StringValue() != old.value {
			return errOtherNode
		}
		if after.id, after.span, after.parent = old.id, old.span, above.node().id; isElement {
			after.value, after.nested = old.value, old.nested
			op.rebound = !slices.Equal(lineage{old}.scope(), lineage{after}.scope())
		}
		return e.replace(&old, &after)
	})
}

// updateValue replaces a text that is all the content of its element.
func (e *editor) updateValue(element *row, op *operation) error {
	before, after := op.Old[0], op.New[0]
	switch {
	case op.To[len(op.To)-1] != 1:
		return errNoSuchPlace
	case before.Kind() != xdm.TextKind || after.Kind() != xdm.TextKind || before.StringValue() != element.value:
		return errOtherNode
	}
	return e.setValue(element, after.StringValue())
}

// replace rewrites a row. Its descendants are rewritten only if their paths change with its name.
func (e *editor) replace(old, after *row) error {
	rows, last := []row{*after}, old.id
	if after.path != old.path && old.nested {
		below, err := e.hold(old.id+1, old.end())
		if err != nil {
			return err
		}
		e.rekey(below, after, func(key int64) int64 { return key })
		rows, last = append(rows, below...), old.end()
	}
	return errors.Join(e.delete(old.id, last), e.insert(rows))
}

// selectDeclaring returns the form of selectRows for the elements that declare a namespace.
func (t *pathTable) selectDeclaring() string {
	var ids []int64
	for _, a := range t.attributes[1:] {
		if a.declares {
			ids = append(ids, a.id)
		}
	}
	return selectRows + "e.id IN (SELECT element FROM attribute_instances WHERE element BETWEEN ?1 AND ?2 AND +attribute IN (" +
		idList(ids) + "))" + inKeyOrder
}

// dropNeedlessBindings removes declarations of what is in force already. Scripts speak of trees, which have none.
func (e *editor) dropNeedlessBindings(op *operation) error {
	if !op.rebound {
		return nil
	}
	above, err := e.locate(op.To[:len(op.To)-1])
	if err != nil {
		return err
	}
	run, err := e.children(above.node().extent, op.To[len(op.To)-1], op.Count)
	if err != nil || len(run) == 0 {
		return err
	}
	var changed []row
	above = slices.Clone(above)
	err = e.scan(e.ctx, e.paths.selectDeclaring(), run[0].id, run[len(run)-1].end(), func(r *row) error {
		for above.node().end() < r.id {
			above = above[:len(above)-1]
		}
		scope, kept := above.scope(), *r
		kept.attributes = slices.DeleteFunc(slices.Clone(r.attributes), func(a attributeValue) bool {
			return a.declares && script.InForce(scope, a.prefix) == a.value
		})
		if above = append(above, kept); len(kept.attributes) < len(r.attributes) {
			changed = append(changed, kept)
		}
		return nil
	})
	for i := 0; i < len(changed) && err == nil; i++ {
		_, err = e.exec("DELETE FROM attribute_instances WHERE element = ?", changed[i].id)
	}
	return cmp.Or(err, e.insertAttributes(changed))
}

// checkTopLevel refuses a result that is no document.
func (e *editor) checkTopLevel() error {
	top, err := e.topLevel(e.ctx, e.doc)
	if err != nil {
		return err
	}
	counts := map[xdm.Kind]int{}
	for i := range top {
		counts[top[i].path.kind]++
	}
	if counts[xdm.ElementKind] != 1 || counts[xdm.TextKind] > 0 {
		return errors.New("the result would be no document: it needs one root element, and no text beside it")
	}
	return nil
}
