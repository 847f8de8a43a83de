package flatfile

import "strings"

// cifToken is a word, a quoted string or a text field of the CIF syntax.
type cifToken struct {
	text   string
	quoted bool
}

func (t cifToken) isTag() bool { return !t.quoted && t.text[0] == '_' }

func (t cifToken) is(keyword string) bool {
	return !t.quoted && len(t.text) >= len(keyword) && strings.EqualFold(t.text[:len(keyword)], keyword)
}

func (t cifToken) isValue() bool { return !t.isTag() && !t.is("loop_") && !t.is("data_") }

// value is "" for the marks of an unknown and of an inapplicable value.
func (t cifToken) value() string {
	if !t.quoted && (t.text == "?" || t.text == ".") {
		return ""
	}
	return t.text
}

// cifScanner reads the tokens of one data block. A fault ends them, and is kept by the lines.
type cifScanner struct {
	in *lines
	// rest is what is left of the current line.
	rest  string
	token cifToken
	more  bool
}

func (s *cifScanner) advance() {
	for {
		if s.rest = strings.TrimLeft(s.rest, " \t"); s.rest != "" && s.rest[0] != '#' {
			s.more = s.word()
			return
		}
		if s.more = s.in.next(); !s.more {
			return
		}
		if s.rest = s.in.text; strings.HasPrefix(s.rest, ";") {
			s.more = s.textField()
			return
		}
	}
}

func (s *cifScanner) word() bool {
	quote := s.rest[0]
	if quote != '\'' && quote != '"' {
		end := 0
		for end < len(s.rest) && s.rest[end] > ' ' {
			end++
		}
		s.token, s.rest = cifToken{text: s.rest[:end]}, s.rest[end:]
		return true
	}
	for end := 1; end < len(s.rest); end++ {
		if s.rest[end] == quote && (end+1 == len(s.rest) || s.rest[end+1] <= ' ') {
			s.token, s.rest = cifToken{text: s.rest[1:end], quoted: true}, s.rest[end+1:]
			return true
		}
	}
	s.fail("a value that starts with %c does not end on its line", quote)
	return false
}

func (s *cifScanner) textField() bool {
	first, parts := s.in.number, []string{s.rest[1:]}
	for s.in.next() {
		if rest, closed := strings.CutPrefix(s.in.text, ";"); closed {
			s.token, s.rest = cifToken{text: strings.Join(strings.Fields(strings.Join(parts, " ")), " "), quoted: true}, rest
			return true
		}
		parts = append(parts, s.in.text)
	}
	s.fail(`the text that starts with ";" on line %d does not end`, first)
	return false
}

func (s *cifScanner) fail(format string, args ...any) {
	if s.more = false; s.in.err == nil {
		s.in.err = s.in.errorf(format, args...)
	}
}

// cifRow is a row of a category. Its values last until the next row is read.
type cifRow struct {
	index  map[string]int
	values []string
}

// get returns the first of these items that has a value. Names are in lower case.
func (r cifRow) get(items ...string) string {
	for _, item := range items {
		if i, ok := r.index[item]; ok && r.values[i] != "" {
			return r.values[i]
		}
	}
	return ""
}

// readBlock passes each row of the next data block to visit, and returns the block's name.
func readBlock(in *lines, visit func(category string, row cifRow)) (name string, found bool) {
	s := &cifScanner{in: in}
	if s.advance(); !s.more {
		return "", false
	}
	if !s.token.is("data_") {
		s.fail(`an mmCIF file starts with a line "data_ID"`)
		return "", false
	}
	name = s.token.text[len("data_"):]
	start := in.number
	for s.advance(); s.more; {
		switch {
		case s.token.is("data_") && (in.number == start || !strings.HasPrefix(strings.TrimSpace(in.text), s.token.text)):
			s.fail("%s does not start its line", s.token.text)
		case s.token.is("data_"):
			in.back()
			return name, true
		case s.token.is("loop_"):
			s.readLoop(visit)
		case s.token.isTag():
			s.readPairs(visit)
		default:
			s.fail("the value %q belongs to no item", s.token.text)
		}
	}
	return name, in.err == nil
}

func splitTag(tag string) (category, item string) {
	category, item, _ = strings.Cut(strings.ToLower(tag[1:]), ".")
	return category, item
}

// readPairs reads a category that has one row, written as tags and values in turn.
func (s *cifScanner) readPairs(visit func(string, cifRow)) {
	category, _ := splitTag(s.token.text)
	row := cifRow{index: map[string]int{}}
	for s.more && s.token.isTag() {
		tag := s.token.text
		of, item := splitTag(tag)
		if of != category {
			break
		}
		if s.advance(); !s.more || !s.token.isValue() {
			s.fail("the item %s has no value", tag)
			return
		}
		row.index[item] = len(row.values)
		row.values = append(row.values, s.token.value())
		s.advance()
	}
	visit(category, row)
}

func (s *cifScanner) readLoop(visit func(string, cifRow)) {
	var category, item string
	row := cifRow{index: map[string]int{}}
	for s.advance(); s.more && s.token.isTag(); s.advance() {
		category, item = splitTag(s.token.text)
		row.index[item] = len(row.values)
		row.values = append(row.values, "")
	}
	if len(row.values) == 0 {
		s.fail("a loop_ names no items")
		return
	}
	filled := 0
	for ; s.more && s.token.isValue(); s.advance() {
		row.values[filled] = s.token.value()
		if filled++; filled == len(row.values) {
			visit(category, row)
			filled = 0
		}
	}
	if filled > 0 {
		s.fail("the last row of _%s has %d of its %d values", category, filled, len(row.values))
	}
}
