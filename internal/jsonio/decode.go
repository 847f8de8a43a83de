package jsonio

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Options are those of fn:parse-json and fn:json-to-xml.
type Options struct {
	// Duplicates is "reject", "use-first", "use-last" (only for Item) or "retain" (only for Events).
	Duplicates string
	// Escape keeps special characters in strings as escapes.
	Escape bool
	// Fallback replaces the escape of a character that XML forbids. If it is nil, U+FFFD does.
	Fallback func(escape string) (string, error)
}

// unescape gives the value of a string that the Reader has checked.
func (o Options) unescape(written string) (string, error) {
	special := func(r rune) bool { return r == '\\' || IsControl(r) || !xdm.IsChar(r) }
	if !strings.ContainsFunc(written, special) {
		return written, nil
	}
	out := make([]byte, 0, len(written))
	for written != "" {
		r, size := NextCharacter(written)
		switch {
		case o.Escape && special(r):
			out = AppendEscape(out, r)
		case xdm.IsChar(r):
			out = utf8.AppendRune(out, r)
		case o.Fallback == nil:
			out = utf8.AppendRune(out, utf8.RuneError)
		default:
			replacement, err := o.Fallback(string(AppendEscape(nil, r)))
			if err != nil {
				return "", err
			}
			out = append(out, replacement...)
		}
		written = written[size:]
	}
	return string(out), nil
}

// decoder turns a text into values of the data model.
type decoder struct {
	*Reader
	Options
}

// keeps reports whether a member is kept although its key has been seen, or fails.
func (d decoder) keeps(duplicate string) (bool, error) {
	if d.Duplicates == "reject" {
		return false, d.Errorf("FOJS0003", "the key %s occurs twice in one JSON object", xdm.Quote(duplicate))
	}
	return d.Duplicates != "use-first", nil
}

// Item reads a whole text as maps, arrays and atomic values, as fn:parse-json does.
func Item(r *Reader, options Options) (xdm.Sequence, error) {
	value, err := decoder{r, options}.item()
	if err != nil {
		return nil, err
	}
	return value, r.End()
}

func (d decoder) item() (xdm.Sequence, error) {
	t, err := d.Value()
	switch {
	case err != nil || t.Kind == Null:
		return nil, err
	case t.Kind == Object:
		return d.object()
	case t.Kind == Array:
		var members []xdm.Sequence
		err := d.Members(Array, func(string) error {
			member, err := d.item()
			members = append(members, member)
			return err
		})
		return xdm.Sequence{xdm.NewArray(members)}, err
	case t.Kind == Boolean:
		return xdm.Sequence{xdm.Boolean(t.Text == "true")}, nil
	case t.Kind == Number:
		number, _ := strconv.ParseFloat(t.Text, 64) // Out of range gives an infinity, as a cast does.
		return xdm.Sequence{xdm.Double(number)}, nil
	}
	text, err := d.unescape(t.Text)
	return xdm.Sequence{xdm.String(text)}, err
}

func (d decoder) object() (xdm.Sequence, error) {
	var entries xdm.MapBuilder
	err := d.Members(Object, func(written string) error {
		key, err := d.unescape(written)
		keep := true
		if _, seen := entries.Get(xdm.String(key)); seen && err == nil {
			keep, err = d.keeps(key)
		}
		if err != nil {
			return err
		}
		value, err := d.item()
		if keep {
			entries.Set(xdm.String(key), value)
		}
		return err
	})
	return xdm.Sequence{entries.Finish()}, err
}

// Events sends a whole text to w as the element that fn:json-to-xml makes of it.
func Events(r *Reader, options Options, w xdm.Writer) error {
	e := &elements{decoder: decoder{r, options}, w: w, names: map[Kind]xdm.Name{}, key: xdm.LocalName("key")}
	for _, kind := range []Kind{Object, Array, String, Number, Boolean, Null} {
		e.names[kind] = xdm.Intern(xdm.QName{Space: xdm.FnSpace, Local: string(kind)})
	}
	if err := e.element(nil); err != nil {
		return err
	}
	return r.End()
}

type elements struct {
	decoder
	w     xdm.Writer
	names map[Kind]xdm.Name
	key   xdm.Name
}

func (e *elements) element(key *string) error {
	t, err := e.Value()
	if err == nil && t.Kind == String {
		t.Text, err = e.unescape(t.Text)
	}
	if err != nil {
		return err
	}
	e.w.StartElement(e.names[t.Kind])
	e.w.Namespace(xdm.Binding{URI: xdm.FnSpace})
	if key != nil {
		e.w.Attribute(e.key, *key)
		e.markEscapes("escaped-key", *key)
	}
	switch t.Kind {
	case Object:
		err = e.entries()
	case Array:
		err = e.Members(Array, func(string) error { return e.element(nil) })
	case String, Number, Boolean:
		e.markEscapes("escaped", t.Text)
		e.w.Text(t.Text)
	}
	e.w.EndElement()
	return err
}

func (e *elements) markEscapes(attribute, text string) {
	if e.Escape && strings.Contains(text, `\`) {
		e.w.Attribute(xdm.LocalName(attribute), "true")
	}
}

func (e *elements) entries() error {
	seen := map[string]bool{}
	return e.Members(Object, func(written string) error {
		key, err := e.unescape(written)
		keep := true
		if seen[key] && err == nil {
			keep, err = e.keeps(key)
		}
		switch {
		case err != nil:
			return err
		case !keep:
			return e.Skip()
		case e.Duplicates != "retain":
			seen[key] = true
		}
		return e.element(&key)
	})
}
