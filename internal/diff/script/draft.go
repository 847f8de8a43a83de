package script

import (
	"slices"
	"unsafe"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// draft is a node of a document that is being patched. It stands for a subtree of some tree until it is opened.
type draft struct {
	// tag gives an element's name and attributes, and any other node whole.
	tag      *xdm.Node
	declared []xdm.Binding
	// content is the node whose children it has. It is nil once these have drafts of their own.
	content  *xdm.Node
	children []*draft
	// leaving is set while an operation is taking it from its parent.
	leaving bool
}

const draftBytes = int(unsafe.Sizeof(draft{}) + unsafe.Sizeof(&draft{}))

func newDraft(node *xdm.Node) *draft {
	return &draft{tag: node, declared: node.Declarations(), content: node}
}

func (d *draft) open(meter *limits.Meter) {
	if d.content == nil {
		return
	}
	for child := range d.content.Children {
		meter.Take(draftBytes)
		d.children = append(d.children, newDraft(child))
	}
	d.content = nil
}

func (d *draft) clone(meter *limits.Meter) *draft {
	meter.Take(draftBytes)
	twin := &draft{tag: d.tag, declared: d.declared, content: d.content}
	for _, child := range d.children {
		twin.children = append(twin.children, child.clone(meter))
	}
	return twin
}

// retag declares only what is not in force already, as a tree does. A later script may bind that otherwise.
func (d *draft) retag(tag *xdm.Node, scope []xdm.Binding) {
	if d.tag = tag; tag.Kind() == xdm.ElementKind {
		d.declared = slices.DeleteFunc(slices.Clone(scopeOf(tag)), func(b xdm.Binding) bool { return InForce(scope, b.Prefix) == b.URI })
	}
}

// document builds the tree of a document's draft.
func (d *draft) document(meter *limits.Meter) *xdm.Node {
	const nodeBytes = int(unsafe.Sizeof(xdm.Node{}))
	// Copies can make a huge tree of a small script, so the nodes are counted before any is looked at.
	nodes, text := 0, 0
	d.eachPart(func(part []xdm.Node) { nodes += len(part) })
	meter.Take(nodes * nodeBytes)
	d.eachPart(func(part []xdm.Node) {
		for i := range part {
			if kind := part[i].Kind(); kind != xdm.ElementKind && kind != xdm.DocumentKind {
				text += len(part[i].StringValue())
			}
		}
	})
	meter.Take(nodes*nodeBytes + text)
	var out xdm.Builder
	out.Reserve(nodes, text)
	out.StartDocument()
	d.writeChildren(&out)
	return out.Finish()
}

// eachPart visits the runs of nodes that the draft's tree will be made of.
func (d *draft) eachPart(visit func([]xdm.Node)) {
	visit(d.tag.Tree().Nodes[d.tag.Index():][:1+len(d.tag.Attributes())])
	if n := d.content; n != nil {
		visit(n.Tree().Nodes[n.Index()+1+len(n.Attributes()) : n.End()])
	}
	for _, child := range d.children {
		child.eachPart(visit)
	}
}

func (d *draft) write(out *xdm.Builder) {
	if d.tag.Kind() != xdm.ElementKind {
		d.tag.Send(out)
		return
	}
	startTag(out, d.tag, d.declared)
	d.writeChildren(out)
	out.EndElement()
}

func (d *draft) writeChildren(out *xdm.Builder) {
	if d.content != nil {
		for child := d.content.FirstChild(); child != nil; child = child.NextSibling() {
			newDraft(child).write(out)
		}
	}
	for _, child := range d.children {
		child.write(out)
	}
}
