package fn

import (
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// declaration is a parsed signature, with all of its parameters.
type declaration struct {
	xdm.Signature
	required int
	variadic bool
}

func (d declaration) paramsFor(arity int) ([]xdm.SequenceType, bool) {
	switch {
	case arity < d.required:
		return nil, false
	case arity <= len(d.Params):
		return d.Params[:arity:arity], true
	case d.variadic && arity <= limits.Arity:
		return append(d.Params, slices.Repeat(d.Params[len(d.Params)-1:], arity-len(d.Params))...), true
	}
	return nil, false
}

// signatureReader reads the notation of the tables. They are the program's own text, so a fault is a panic.
type signatureReader struct{ rest string }

func parseSignature(signature string) declaration {
	r := signatureReader{signature[strings.IndexByte(signature, '(')+1:]}
	return r.declaration()
}

func parseType(text string) xdm.SequenceType {
	r := signatureReader{text}
	return r.sequenceType()
}

func (r *signatureReader) skip(token string) bool {
	rest, found := strings.CutPrefix(r.rest, token)
	r.rest = rest
	return found
}

// declaration reads from after the opening parenthesis to the end of the result type.
func (r *signatureReader) declaration() declaration {
	var d declaration
	for !r.skip(") ") {
		if r.skip("...") {
			d.variadic = true
			continue
		}
		optional := r.skip("[")
		d.Params = append(d.Params, r.sequenceType())
		if !optional {
			d.required++
		}
		r.skip("]")
		r.skip(", ")
	}
	d.Result = r.sequenceType()
	return d
}

func (r *signatureReader) sequenceType() xdm.SequenceType {
	t := xdm.SequenceType{Item: r.itemType()}
	switch {
	case r.skip("?"):
		t.Occurs = xdm.ZeroOrOne
	case r.skip("*"):
		t.Occurs = xdm.ZeroOrMore
	case r.skip("+"):
		t.Occurs = xdm.OneOrMore
	}
	return t
}

func (r *signatureReader) itemType() xdm.ItemType {
	anything := xdm.SequenceType{Occurs: xdm.ZeroOrMore}
	switch {
	case r.skip("item()"):
		return nil
	case r.skip("node()"):
		return &xdm.NodeTest{}
	case r.skip("element()"):
		return &xdm.NodeTest{Kind: xdm.ElementKind}
	case r.skip("element(fn:"):
		name := xdm.QName{Space: xdm.FnSpace, Local: r.word()}
		r.skip(")")
		return &xdm.NodeTest{Kind: xdm.ElementKind, Name: xdm.Named(name)}
	case r.skip("document-node()"):
		return &xdm.NodeTest{Kind: xdm.DocumentKind}
	case r.skip("document-node(element())"):
		return &xdm.NodeTest{Kind: xdm.DocumentKind, Root: &xdm.NodeTest{Kind: xdm.ElementKind}}
	case r.skip("map(*)"):
		return &xdm.MapTest{Value: anything}
	case r.skip("map(string, item())"):
		return &xdm.MapTest{Key: xdm.TypeString}
	case r.skip("array(*)"):
		return &xdm.ArrayTest{Member: anything}
	case r.skip("function(*)"):
		return &xdm.FunctionTest{}
	case r.skip("function("):
		d := r.declaration()
		return &xdm.FunctionTest{Signature: &d.Signature}
	}
	word := r.word()
	t, ok := xdm.TypeByName(xdm.QName{Space: xdm.XSSpace, Local: word})
	if !ok {
		panic("fn: no type in a signature at " + word + r.rest)
	}
	return t
}

func (r *signatureReader) word() string {
	word := r.rest
	r.rest = strings.TrimLeftFunc(r.rest, xdm.IsNameChar)
	return word[:len(word)-len(r.rest)]
}
