package xdm

import (
	"strconv"
	"strings"
	"testing"
	"unsafe"
)

func TestTextPastTheBoundOfATreeIsRefused(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("no string is that long")
	}
	var b Builder
	b.StartElement(LocalName("a"))
	b.Text("x")
	defer func() {
		if cause := recover(); cause != ErrTreeTooLarge {
			t.Errorf("got %v", cause)
		}
	}()
	untouched := make([]byte, uint(MaxTreeText))
	b.Text(unsafe.String(&untouched[0], len(untouched)))
}

func TestSplitGoesOnInsideCopiesOfTheOpenElements(t *testing.T) {
	var b Builder
	b.StartElement(LocalName("r"))
	b.Namespace(Binding{"p", "u"})
	b.Attribute(LocalName("k"), "v")
	b.Text("one")
	first := b.Split()
	b.Text("t")
	b.StartElement(LocalName("dropped"))
	b.Namespace(Binding{"q", "w"})
	b.Text(strings.Repeat("x", 100))
	b.DropElement()
	b.Text("wo")
	second := b.Finish()
	if first.StringValue() != "one" || second.FirstChild().StringValue() != "two" || len(second.Tree().Nodes) != 3 ||
		second.Attributes()[0].StringValue() != "v" || len(second.InScope()) != 1 || CompareOrder(first, second) >= 0 {
		t.Errorf("got %q and %q", first.StringValue(), second.StringValue())
	}
}
