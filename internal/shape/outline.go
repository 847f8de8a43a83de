package shape

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Outline returns the partial shape of which only these paths are known, such as "/Set/Record/Id" or
// "/Set/Record/@kind". Its elements are in the namespace space. No step is held to be required or single.
func Outline(space string, paths ...string) *Shape {
	document := &Element{}
	for _, path := range paths {
		at := document
		for step := range strings.SplitSeq(strings.Trim(path, "/"), "/") {
			at = at.outline(space, step)
		}
	}
	return Of(document.Children()...)
}

// outline returns the child that step names, which it adds if need be. For an attribute it returns e.
func (e *Element) outline(space, step string) *Element {
	if local, ok := strings.CutPrefix(step, "@"); ok {
		if name := (xdm.QName{Local: local}); e.Attribute(name) == nil {
			e.Attributes = append(e.Attributes, &Attribute{Name: name})
		}
		return e
	}
	name := xdm.QName{Space: space, Local: step}
	child := e.Child(name)
	if child == nil {
		child = Unknown(name)
		e.Content = Seq(e.Content, Many(child))
	}
	return child
}
