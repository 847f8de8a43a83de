package jsonio

// Layout appends the punctuation of objects and arrays, and their indentation. The zero value adds no white space.
type Layout struct {
	Indent bool
	// Depth counts the open objects and arrays. It starts above 0 for a value that will be put within others.
	Depth int
	// empty is set until the innermost open object or array has a member.
	empty bool
}

// Open starts an object or array with its bracket.
func (l *Layout) Open(out []byte, bracket byte) []byte {
	l.Depth, l.empty = l.Depth+1, true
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
	if l.Depth--; !l.empty {
		out = l.newLine(out)
	}
	l.empty = false
	return append(out, bracket)
}

func (l *Layout) newLine(out []byte) []byte {
	if l.Indent {
		out = append(out, '\n')
		for range l.Depth {
			out = append(out, "  "...)
		}
	}
	return out
}
