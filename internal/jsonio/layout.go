package jsonio

// Layout appends the punctuation of objects and arrays, and their indentation. The zero value adds no white space.
type Layout struct {
	Indent bool
	depth  int
	// empty is set until the innermost open object or array has a member.
	empty bool
}

// Open starts an object or array with its bracket.
func (l *Layout) Open(out []byte, bracket byte) []byte {
	l.depth, l.empty = l.depth+1, true
	return append(out, bracket)
}

// Next comes before each member.
func (l *Layout) Next(out []byte) []byte {
	if !l.empty {
		out = append(out, ',')
	}
	l.empty = false
	return l.newLine(out)
}

// Colon comes between a key and its value.
func (l *Layout) Colon(out []byte) []byte {
	if l.Indent {
		return append(out, ": "...)
	}
	return append(out, ':')
}

// Close ends an object or array with its bracket.
func (l *Layout) Close(out []byte, bracket byte) []byte {
	if l.depth--; !l.empty {
		out = l.newLine(out)
	}
	l.empty = false
	return append(out, bracket)
}

func (l *Layout) newLine(out []byte) []byte {
	if l.Indent {
		out = append(out, '\n')
		for range l.depth {
			out = append(out, "  "...)
		}
	}
	return out
}
