package xdm

// Writer receives a tree as events: a Builder stores them, a serializer prints them.
//
// The sender keeps the events well-formed. After StartElement come the element's namespaces, which include any that
// its name and its attributes' names need, then its distinct attributes, then content. A Writer drops bindings that
// are already in force and joins adjacent text. A Writer that can fail keeps its first error for its owner to read.
type Writer interface {
	StartElement(name Name)
	Namespace(binding Binding)
	Attribute(name Name, value string)
	EndElement()
	Text(text string)
	Comment(text string)
	PI(target, data string)
}

// DoctypeWriter is a Writer that wants the document type declaration, which comes before the root element.
type DoctypeWriter interface {
	Writer
	Doctype(doctype *Doctype)
}

// CDATAWriter is a Writer that wants each CDATA section as such, empty ones too, and not as text.
type CDATAWriter interface {
	Writer
	CDATA(text string)
}

// Send writes a copy of n, or of a document's children, with the namespaces in scope.
func (n *Node) Send(w Writer) {
	nodes := n.tree.Nodes
	first := n.Index()
	ends := make([]int32, 0, 32)
	for i := first; i < n.End(); i++ {
		node := &nodes[i]
		switch node.Kind() {
		case ElementKind:
			w.StartElement(node.Name())
			if i == first || (len(ends) == 0 && n.Kind() == DocumentKind) {
				sendScope(node, w)
			} else {
				for _, b := range node.Declarations() {
					w.Namespace(b)
				}
			}
			ends = append(ends, node.end)
		case AttributeKind:
			w.Attribute(node.Name(), node.leafText())
		case TextKind:
			w.Text(node.leafText())
		case CommentKind:
			w.Comment(node.leafText())
		case PIKind:
			w.PI(node.QName().Local, node.leafText())
		case NamespaceKind:
			w.Namespace(Binding{Prefix: node.QName().Local, URI: node.leafText()})
		}
		for len(ends) > 0 && int(ends[len(ends)-1]) == i+1 {
			w.EndElement()
			ends = ends[:len(ends)-1]
		}
	}
}

// sendScope declares all that is in scope, and undeclares a default namespace that the new parent may have.
func sendScope(element *Node, w Writer) {
	hasDefault := false
	for _, b := range element.InScope() {
		hasDefault = hasDefault || b.Prefix == ""
		w.Namespace(b)
	}
	if !hasDefault {
		w.Namespace(Binding{})
	}
}

// WriteCells sends an element with a child for each cell that is not NULL.
func WriteCells(w Writer, row Name, columns []Name, cells []Cell) {
	w.StartElement(row)
	for i, cell := range cells {
		if !cell.Null {
			w.StartElement(columns[i])
			w.Text(cell.Text)
			w.EndElement()
		}
	}
	w.EndElement()
}
