package eval

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/ast"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// stringFunction compiles the everyday functions on strings, so that text passes between them unboxed.
func (c *compiler) stringFunction(e builtinCall) (form, bool) {
	arg := func(index int) getter[string] { return c.text(e.Args[index], e.param(index)) }
	search := func(found func(s, part string) bool) (form, bool) {
		if len(e.Args) > 2 || c.comparerFor(e.At).Collation != nil {
			return form{}, false
		}
		return form{test: combined(arg(0), arg(1), func(_ *frame, s, part string) (bool, error) { return found(s, part), nil })}, true
	}
	switch e.Name.Local {
	case "string":
		if len(e.Args) == 1 {
			return form{text: arg(0)}, true
		}
	case "concat":
		parts := make([]getter[string], len(e.Args))
		for i := range parts {
			parts[i] = arg(i)
		}
		return form{text: concatenated(parts)}, true
	case "string-join":
		separator := constant("")
		if len(e.Args) == 2 {
			separator = arg(1)
		}
		return form{text: textOf(c.joined(e.Args[0], separator))}, true
	case "contains":
		return search(strings.Contains)
	case "starts-with":
		return search(strings.HasPrefix)
	case "ends-with":
		return search(strings.HasSuffix)
	}
	return form{}, false
}

func pushText(f *frame, text string) error {
	f.run.texts = append(f.run.texts, text)
	return nil
}

// popTexts joins the strings above mark. A single one is not copied.
func (r *run) popTexts(mark int, separator string) string {
	text := strings.Join(r.texts[mark:], separator)
	clear(r.texts[mark:])
	r.texts = r.texts[:mark]
	return text
}

// text compiles an argument of at most one item to give its string value, which is "" for none.
func (c *compiler) text(e ast.Expr, k *conversion) getter[string] {
	if literal, ok := e.(*ast.Literal); ok && literal.Value.Type() == xdm.TypeString {
		return constant(literal.Value.String())
	}
	m := c.form(e)
	if m.text != nil {
		return m.text
	}
	to := sink{atomizes: true, untyped: pushText, text: pushText, item: func(f *frame, item xdm.Item) error {
		if n, ok := item.(*xdm.Node); ok {
			return pushText(f, n.StringValue())
		}
		item, err := k.item(f.run, item)
		if err != nil {
			return err
		}
		text, err := xdm.StringValue(item)
		f.run.texts = append(f.run.texts, text)
		return xdm.Placed(err, k.pos)
	}}
	if k.to.Item != nil {
		to = atomizing(k.pos, to)
	}
	fill := m.push(to)
	return func(f *frame) (string, error) {
		mark := len(f.run.texts)
		err := fill(f)
		if count := len(f.run.texts) - mark; err == nil && !k.to.Occurs.Allows(count) {
			err = k.refuse(describeCount(count))
		}
		return f.run.popTexts(mark, ""), err
	}
}

func concatenated(parts []getter[string]) getter[string] {
	if len(parts) == 1 {
		return parts[0]
	}
	return func(f *frame) (string, error) {
		r := f.run
		mark := len(r.texts)
		for _, part := range parts {
			text, err := part(f)
			if err != nil {
				return r.popTexts(mark, ""), err
			}
			r.texts = append(r.texts, text)
		}
		if err := r.roomToJoin(mark, ""); err != nil {
			return "", err
		}
		text := r.popTexts(mark, "")
		return text, r.spend(len(text) / bytesPerFuel)
	}
}

// roomToJoin refuses, and drops, the texts from mark on if joining them would pass the limit on memory.
func (r *run) roomToJoin(mark int, separator string) error {
	size := 0
	for _, text := range r.texts[mark:] {
		size += len(text) + len(separator)
	}
	err := r.Limits.HoldText(size)
	if err != nil {
		r.texts = r.texts[:mark]
	}
	return err
}

// joinedText is the result of a join, which may have had nothing to join.
type joinedText struct {
	text     string
	hasItems bool
}

func textOf(get getter[joinedText]) getter[string] {
	return func(f *frame) (string, error) {
		result, err := get(f)
		return result.text, err
	}
}

// joined compiles the atomized items of e, joined by a separator.
func (c *compiler) joined(e ast.Expr, separator getter[string]) getter[joinedText] {
	// Strings are joined in runs, so that they do not keep their documents alive. The separator lies on the stack at
	// the n of base, and the latest run starts at the n of latest.
	const runLength = 256
	base, latest := c.newSlot(), c.newSlot()
	fill := c.push(e, asStrings(e.Origin().Pos, func(f *frame, text string) error {
		r, start := f.run, &f.slots[latest].n
		if r.texts = append(r.texts, text); len(r.texts)-*start < runLength {
			return nil
		}
		if err := r.roomToJoin(*start, r.texts[f.slots[base].n]); err != nil {
			return err
		}
		run := r.popTexts(*start, r.texts[f.slots[base].n])
		r.texts = append(r.texts, run)
		*start++
		return r.spend(len(run) / bytesPerFuel)
	}))
	return func(f *frame) (joinedText, error) {
		between, err := separator(f)
		if err != nil {
			return joinedText{}, err
		}
		r := f.run
		mark := len(r.texts)
		r.texts = append(r.texts, between)
		f.slots[base].n, f.slots[latest].n = mark, mark+1
		if err = fill(f); err == nil {
			err = r.roomToJoin(mark+1, between)
		}
		if err != nil {
			r.texts = r.texts[:mark]
			return joinedText{}, err
		}
		result := joinedText{hasItems: len(r.texts) > mark+1}
		result.text = r.popTexts(mark+1, between)
		r.texts = r.texts[:mark]
		return result, r.spend(len(result.text) / bytesPerFuel)
	}
}
