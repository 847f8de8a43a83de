package xmlread

import (
	"context"
	"strings"

	"github.com/xylem-mediator/xylem/internal/pieces"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// parser takes the tokens of blocks in order, makes the checks that need context, and sends the events.
type parser struct {
	options  Options
	encoding string
	w        xdm.Writer
	// cutter is w, if it can tell which elements are of no use.
	cutter *pieces.Cutter

	// position and offset are where the current block starts.
	position position
	offset   int64
	open     []*name
	// floor counts the open elements that began outside the entity being read, which cannot end them.
	floor    int
	rootSeen bool
	scope    scope
	dtd      *dtd
	entities expander
	// attributes is room for those of one tag.
	attributes []attribute
}

func newParser(w xdm.Writer, options Options) *parser {
	p := &parser{options: options, w: w, scope: scope{version: 1}, entities: expander{limits: options.Limits}}
	p.cutter, _ = w.(*pieces.Cutter)
	return p
}

func (p *parser) parse(ctx context.Context, blocks *blockReader) error {
	for b := blocks.next(); ; {
		if b.err != nil {
			return p.inputError(b.err)
		}
		if f := p.block(b); f != nil {
			return p.report(b, f)
		}
		if err := p.interruption(ctx); err != nil || b.last {
			return err
		}
		if b.unfinished {
			p.position, p.offset = p.position.plus(measure(b.text()[:b.fault.at])), p.offset+int64(b.fault.at)
			b = blocks.resume(b)
			continue
		}
		p.position, p.offset = p.position.plus(b.extent), p.offset+int64(len(b.data))
		if p.cutter != nil && p.offset < p.options.Size {
			p.cutter.Expect(p.offset, p.options.Size)
		}
		blocks.release(b)
		b = blocks.next()
	}
}

func (p *parser) interruption(ctx context.Context) error {
	if fallible, ok := p.w.(interface{ Err() error }); ok && fallible.Err() != nil {
		return fallible.Err()
	}
	return context.Cause(ctx)
}

func (p *parser) block(b *block) *fault {
	if b.badCharacter >= 0 {
		return p.characterFault(b)
	}
	p.entities.documentSize = p.offset + int64(len(b.data))
	if f := p.play(b); f != nil {
		return f
	}
	switch {
	case b.unfinished && !b.last:
		return nil
	case b.fault != nil || !b.last:
		return b.fault
	case len(p.open) > 0:
		return faultf(len(b.data), "the document ends inside the element <%s>", p.open[len(p.open)-1].text).
			withHint("the file may be cut short")
	case !p.rootSeen && !p.options.Fragment:
		return faultf(len(b.data), "the document has no root element")
	}
	return nil
}

func (p *parser) outsideRoot() bool { return len(p.open) == 0 && !p.options.Fragment }

// play sends the events of a block's tokens.
func (p *parser) play(b *block) (f *fault) {
	text, tokens := b.text(), b.tokens
	b.found = 0
	maySkip := p.cutter != nil && p.cutter.Projects() && !p.dtd.hasAttributeLists() && len(p.open)+b.depth <= p.options.Limits.DocumentDepth
	for i := 0; i < len(tokens) && f == nil; i++ {
		switch t := &tokens[i]; t.kind {
		case startToken:
			i, f = p.startElement(b, i, maySkip)
		case endToken:
			p.endElement()
		case outerEndToken:
			f = p.outerEnd(b.names[t.name], int(t.start))
		case textToken:
			if t.special || len(p.open) == 0 {
				f = p.text(text[t.start:t.end], int(t.start))
			} else {
				p.w.Text(text[t.start:t.end])
			}
		default:
			f = p.otherToken(t, text[t.start:t.end])
		}
	}
	return f
}

// startElement handles the start tag at index i, and returns the index of the last token that it has dealt with.
func (p *parser) startElement(b *block, i int, maySkip bool) (int, *fault) {
	tokens := b.tokens
	t := &tokens[i]
	n := b.names[t.name]
	if len(p.open) == 0 || len(p.open) >= p.options.Limits.DocumentDepth {
		if f := p.checkNesting(n, int(t.start)); f != nil {
			return i, f
		}
	}
	if t.special || p.dtd.hasAttributeLists() {
		return p.startScopedElement(b, i)
	}
	if n.version != p.scope.version && !p.scope.resolve(n) {
		return i, unboundPrefix(int(t.start)+1, n)
	}
	if maySkip && t.end != 0 && p.useless(b, i) {
		return int(t.end), nil
	}
	p.open = append(p.open, n)
	p.w.StartElement(n.resolved)
	for ; i+1 < len(tokens) && tokens[i+1].kind == attributeToken; i++ {
		value, f := p.attributeValue(b, &tokens[i+1])
		if f != nil {
			return i, f
		}
		p.w.Attribute(b.names[tokens[i+1].name].inNoNamespace(), value)
	}
	return i, nil
}

// useless reports whether the cutter has no use for the element at index i, which needs no more checks.
func (p *parser) useless(b *block, i int) bool {
	t := &b.tokens[i]
	if use := p.cutter.Use(b.names[t.name].resolved); use != pieces.Searched {
		return use == pieces.Unused
	}
	if b.found <= i {
		for b.found = i + 1; b.found < int(t.end); b.found++ {
			if below := &b.tokens[b.found]; below.kind == startToken {
				n := b.names[below.name]
				if n.version != p.scope.version {
					p.scope.resolve(n)
				}
				if p.cutter.Finds(n.resolved) {
					break
				}
			}
		}
	}
	return b.found >= int(t.end)
}

func (p *parser) attributeValue(b *block, t *token) (string, *fault) {
	value := view(b.data[t.start:t.end])
	if !t.special {
		return value, nil
	}
	return p.entities.attributeValue(value, int(t.start))
}

func (p *parser) checkNesting(n *name, at int) *fault {
	if limit := p.options.Limits.DocumentDepth; len(p.open) >= limit {
		return exceeded(at, "document-depth", "the document is nested too deeply", limit)
	}
	if p.rootSeen && !p.options.Fragment {
		return faultf(at, "<%s> is a second root element", n.text).withHint("a document has one root, which holds all others")
	}
	p.rootSeen = true
	return nil
}

func (p *parser) endElement() {
	p.open = p.open[:len(p.open)-1]
	if len(p.scope.hidden) > 0 {
		p.scope.leave(len(p.open))
	}
	p.w.EndElement()
}

func (p *parser) outerEnd(n *name, at int) *fault {
	if len(p.open) == p.floor {
		return faultf(at, "the end tag </%s> has no start tag", n.text)
	}
	if open := p.open[len(p.open)-1]; open.text != n.text {
		return mismatch(at, n.text, open.text)
	}
	p.endElement()
	return nil
}

// text handles a text that has references or lies outside all elements.
func (p *parser) text(text string, at int) *fault {
	if p.outsideRoot() {
		rest := strings.TrimLeft(text, " \t\n")
		if at += len(text) - len(rest); rest == "" {
			return nil
		}
		if p.rootSeen {
			return faultf(at, "text follows the root element")
		}
		line, _, _ := strings.Cut(rest, "\n")
		return faultf(at, "this is not XML: it starts with the text %.40q", line)
	}
	for end := at + len(text); text != ""; {
		decoded, entity, rest := p.entities.decodeText(text)
		if decoded != "" {
			p.w.Text(decoded)
		}
		if text = rest; entity != "" {
			if f := p.includeEntity(entity); f != nil {
				return f.placed(end - len(rest) - len(entity) - len("&;"))
			}
		}
	}
	return nil
}

// includeEntity plays the replacement text of an entity as content.
func (p *parser) includeEntity(name string) *fault {
	e, f := p.entities.enter(name)
	if f != nil {
		return f
	}
	defer p.entities.leave(e)
	content := p.entities.tokens(e)
	outerFloor := p.floor
	p.floor = len(p.open)
	if f = p.play(content); f == nil {
		f = content.fault
	}
	if f == nil && len(p.open) > p.floor {
		f = faultf(0, "the element <%s> does not end", p.open[len(p.open)-1].text)
	}
	p.floor = outerFloor
	return p.entities.within(e, f)
}

func (p *parser) otherToken(t *token, text string) *fault {
	at := int(t.start)
	switch t.kind {
	case cdataToken:
		if p.outsideRoot() {
			return faultf(at-len(cdataStart), "a CDATA section stands outside the root element")
		}
		if w, ok := p.w.(xdm.CDATAWriter); ok {
			w.CDATA(text)
		} else if text != "" {
			p.w.Text(text)
		}
	case commentToken:
		p.w.Comment(text)
	case piToken:
		return p.instruction(text, at)
	case doctypeToken:
		return p.doctype(text, at)
	}
	return nil
}

func (p *parser) instruction(text string, at int) *fault {
	target, data, _ := splitInstruction(text)
	if target != "xml" {
		p.w.PI(target, data)
		return nil
	}
	if p.offset > 0 || at != len("<?") || p.entities.depth > 0 {
		return faultf(at-len("<?"), "the XML declaration may stand only at the very start").
			withHint("remove what comes before it; several documents need a file each")
	}
	if f := checkDeclaration(text[len(target):], p.options.Fragment); f != nil {
		return f.placed(at + len(target) + f.at)
	}
	return nil
}

func (p *parser) doctype(text string, at int) *fault {
	if p.rootSeen || p.dtd != nil || p.options.Fragment {
		return faultf(at, "a document type declaration may stand only once, before the root element")
	}
	var f *fault
	if p.dtd, f = parseDoctype(strings.Clone(text), &p.entities); f != nil {
		return f.placed(at + f.at)
	}
	if w, ok := p.w.(xdm.DoctypeWriter); ok {
		w.Doctype(&p.dtd.Doctype)
	}
	return nil
}
