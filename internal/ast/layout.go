package ast

import "strings"

// pageWidth is the line length that Format aims to stay within.
const pageWidth = 100

// block is printed text that knows where it may break. A group's breaks are all taken, or none is.
type block struct {
	kind  blockKind
	text  string
	parts []block
	// width is the length on one line.
	width int
}

type blockKind uint8

const (
	textBlock blockKind = iota
	// breakBlock is its text on one line, and otherwise a new line.
	breakBlock
	listBlock
	groupBlock
	indentBlock
)

func text(s string) block { return block{kind: textBlock, text: s, width: len(s)} }

var (
	spaceOrBreak = block{kind: breakBlock, text: " ", width: 1}
	mayBreak     = block{kind: breakBlock}
	// mustBreak is too wide for any line, and so breaks every group around it.
	mustBreak = block{kind: breakBlock, text: " ", width: pageWidth + 1}
)

func combine(kind blockKind, parts []block) block {
	b := block{kind: kind, parts: parts}
	for _, part := range parts {
		b.width += part.width
	}
	return b
}

func list(parts ...block) block   { return combine(listBlock, parts) }
func group(parts ...block) block  { return combine(groupBlock, parts) }
func indent(parts ...block) block { return combine(indentBlock, parts) }

func joined(parts []block, separator ...block) block {
	var all []block
	for i, part := range parts {
		if i > 0 {
			all = append(all, separator...)
		}
		all = append(all, part)
	}
	return list(all...)
}

func commas(parts []block) block { return joined(parts, text(","), spaceOrBreak) }

func bracketed(open string, inside block, closer string) block {
	if inside.width == 0 {
		return text(open + closer)
	}
	return group(text(open), indent(mayBreak, inside), mayBreak, text(closer))
}

// hanging puts body after head, or indented below it.
func hanging(head, body block) block { return group(head, indent(spaceOrBreak, body)) }

// page collects laid-out blocks.
type page struct {
	strings.Builder
	lineStart int
}

func (p *page) write(b block, depth int, flat bool) {
	switch b.kind {
	case breakBlock:
		if !flat {
			p.WriteByte('\n')
			p.lineStart = p.Len()
			b.text = strings.Repeat("  ", min(depth, pageWidth/2))
		}
	case groupBlock:
		flat = flat || p.Len()-p.lineStart+b.width <= pageWidth
	case indentBlock:
		depth++
	}
	p.WriteString(b.text)
	for _, part := range b.parts {
		p.write(part, depth, flat)
	}
}
