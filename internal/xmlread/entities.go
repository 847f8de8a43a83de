package xmlread

import (
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
)

const (
	// entityGrowth is how many times its own size a document may gain from entities and defaults, beyond the limit
	// entity-bytes. It lets a large file use entities throughout.
	entityGrowth = 10
	// arenaSize is how much room for decoded text is made at a time.
	arenaSize = 4 << 10
)

// entity is a general or parameter entity of the internal subset.
type entity struct {
	name, text string
	// external says that the text is in another file.
	external bool
	open     bool
	content  *block
}

// expander replaces references, and bounds what that may add.
type expander struct {
	limits  limits.Limits
	general map[string]*entity
	// unread says that there are declarations in files that were not read.
	unread bool

	depth                  int
	expanded, documentSize int64
	scanner                scanner
	// arena holds decoded text. It is only appended to, so strings may point into it.
	arena []byte
}

func (x *expander) charge(bytes int) *fault {
	if x.expanded += int64(bytes); x.expanded-entityGrowth*x.documentSize > x.limits.EntityBytes {
		return exceeded(0, "entity-bytes", "the document's entities expand to too much text", x.limits.EntityBytes)
	}
	return nil
}

// enter starts the expansion of a general entity.
func (x *expander) enter(name string) (*entity, *fault) {
	e := x.general[name]
	switch {
	case e == nil && x.unread:
		return nil, faultf(0, "the entity &%s; is not defined in the document, and its external DTD is never read", name).
			withHint("declare it in the DOCTYPE's internal subset, or write a character reference")
	case e == nil:
		return nil, faultf(0, "the entity &%s; is not defined", name).
			withHint("XML knows only &lt; &gt; &amp; &apos; &quot; and references such as &#160;")
	case e.external:
		return nil, faultf(0, "the entity &%s; stands for another file, which is never read", name).
			withHint("put its text into the document")
	}
	return e, x.open(e)
}

func (x *expander) open(e *entity) *fault {
	if e.open {
		return faultf(0, "the entity %s refers to itself", e.name)
	}
	if x.depth >= x.limits.DocumentDepth {
		return exceeded(0, "document-depth", "the document's entities are nested too deeply", x.limits.DocumentDepth)
	}
	e.open = true
	x.depth++
	return x.charge(len(e.text))
}

func (x *expander) leave(e *entity) {
	e.open = false
	x.depth--
}

// within names the outermost entity in a fault, which is placed at the reference to it.
func (x *expander) within(e *entity, f *fault) *fault {
	if f != nil && f.limit == nil && x.depth == 1 {
		f.message = "in the entity " + e.name + ": " + f.message
	}
	return f
}

// tokens scans an entity's text, once.
func (x *expander) tokens(e *entity) *block {
	if e.content == nil {
		e.content = &block{data: []byte(e.text), last: true}
		x.scanner.scan(e.content)
	}
	return e.content
}

// room returns an empty slice at the end of the arena, for keep to take back once it is filled.
func (x *expander) room(size int) []byte {
	if cap(x.arena) < size {
		x.arena = make([]byte, 0, max(size, arenaSize))
	}
	return x.arena
}

func (x *expander) keep(filled []byte) string {
	x.arena = filled[len(filled):]
	return view(filled)
}

// decodeText decodes checked text up to its first reference to an entity, and returns that name and what follows.
func (x *expander) decodeText(text string) (decoded, entity, rest string) {
	var out []byte
	for {
		at := strings.IndexByte(text, '&')
		ref := reference{}
		if at < 0 {
			at = len(text)
		} else {
			ref, _ = readReference(text[at:])
		}
		switch {
		case ref.char == 0 && out == nil:
			return text[:at], ref.entity, text[at+ref.length:]
		case ref.char == 0:
			return x.keep(append(out, text[:at]...)), ref.entity, text[at+ref.length:]
		case out == nil:
			out = x.room(len(text))
		}
		out, text = utf8.AppendRune(append(out, text[:at]...), ref.char), text[at+ref.length:]
	}
}

// attributeValue replaces the references and white space of a value that stands at the given offset.
func (x *expander) attributeValue(raw string, at int) (string, *fault) {
	out, f := x.appendValue(x.room(len(raw)), raw)
	if f != nil {
		return "", f.placed(at + f.at)
	}
	return x.keep(out), nil
}

func (x *expander) appendValue(out []byte, raw string) ([]byte, *fault) {
	for i := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '<':
			return nil, faultf(i, "'<' is not allowed in an attribute value")
		case c == '&':
			ref, f := readReference(raw[i:])
			if f == nil {
				out, f = x.appendReference(out, ref)
			}
			if f != nil {
				return nil, f.placed(i)
			}
			i += ref.length - 1
		case isSpace(c):
			out = append(out, ' ')
		default:
			out = append(out, c)
		}
	}
	return out, nil
}

func (x *expander) appendReference(out []byte, ref reference) ([]byte, *fault) {
	if ref.entity == "" {
		return utf8.AppendRune(out, ref.char), nil
	}
	e, f := x.enter(ref.entity)
	if f != nil {
		return nil, f
	}
	defer x.leave(e)
	out, f = x.appendValue(out, e.text)
	return out, x.within(e, f)
}
