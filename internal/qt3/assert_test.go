package qt3

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/serialize"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xmlread"
)

// holds reports whether an outcome meets an assertion. An error means that this could not be decided.
func (h *host) holds(a assertion, o outcome) (bool, error) {
	switch a.XMLName.Local {
	case "result", "all-of":
		for _, part := range a.Parts {
			if ok, err := h.holds(part, o); !ok {
				return false, err
			}
		}
		return true, nil
	case "any-of":
		var undecided error
		for _, part := range a.Parts {
			ok, err := h.holds(part, o)
			if ok {
				return true, nil
			}
			undecided = errors.Join(undecided, err)
		}
		return false, undecided
	case "not":
		ok, err := h.holds(a.Parts[0], o)
		return !ok && err == nil && o.err == nil, err
	case "error":
		return hasCode(o.err, a.Code), nil
	case "assert-serialization-error":
		_, err := h.serialized(o)
		return hasCode(err, a.Code), nil
	}
	if o.err != nil {
		return false, nil
	}
	return h.holdsOfResult(a, o)
}

func hasCode(err error, code string) bool {
	coded, ok := errors.AsType[*xdm.Error](err)
	if !ok || coded.Code.Local == "" {
		return false
	}
	return code == "*" || code == "Q{"+coded.Code.Space+"}"+coded.Code.Local ||
		code == coded.Code.Local && coded.Code.Space == xdm.ErrSpace
}

func (h *host) holdsOfResult(a assertion, o outcome) (bool, error) {
	switch expected := "(" + a.Text + "\n)"; a.XMLName.Local {
	case "assert-true":
		return len(o.items) == 1 && o.items[0] == xdm.Boolean(true), nil
	case "assert-false":
		return len(o.items) == 1 && o.items[0] == xdm.Boolean(false), nil
	case "assert-empty":
		return len(o.items) == 0, nil
	case "assert-count":
		return fmt.Sprint(len(o.items)) == strings.TrimSpace(a.Text), nil
	case "assert-string-value":
		return hasStringValue(o.items, a)
	case "assert":
		return h.isTrue(a.Text, o.items)
	case "assert-type":
		return h.isTrue("$result instance of "+a.Text, o.items)
	case "assert-eq":
		return h.isTrue("count($result) eq 1 and (deep-equal($result, "+expected+") or $result = "+expected+")", o.items)
	case "assert-deep-eq":
		return h.isTrue("deep-equal($result, "+expected+")", o.items)
	case "assert-permutation":
		return h.isTrue("let $expected := "+expected+` return count($result) eq count($expected) and (
			every $e in $expected satisfies count($result[deep-equal(., $e)]) eq count($expected[deep-equal(., $e)]))`, o.items)
	case "assert-xml":
		return h.isSameXML(o.items, a)
	case "serialization-matches":
		return h.serializationMatches(o, a)
	}
	return false, fmt.Errorf("unknown assertion %s", a.XMLName.Local)
}

func (h *host) isTrue(condition string, result xdm.Sequence) (bool, error) {
	env := eval.Env{Host: h, Vars: map[xdm.QName]xdm.Sequence{{Local: "result"}: result}}
	if len(result) == 1 {
		env.ContextItem = func() (xdm.Item, error) { return result[0], nil }
	}
	// The condition is XPath, in whose strings "&" and a carriage return stand for themselves.
	o := h.run(strings.NewReplacer("&", "&amp;", "\r", "&#13;").Replace(condition), env, evaluatePlainly)
	if o.err != nil {
		return false, o.err
	}
	return xdm.EffectiveBoolean(o.items)
}

func hasStringValue(items xdm.Sequence, a assertion) (bool, error) {
	values := make([]string, len(items))
	for i, item := range items {
		var err error
		if values[i], err = xdm.StringValue(item); err != nil {
			return false, err
		}
	}
	got := strings.Join(values, " ")
	return got == a.Text || a.NormalizeSpace && xdm.CollapseSpace(got) == xdm.CollapseSpace(a.Text), nil
}

func (h *host) expectedText(a assertion) (string, error) {
	if a.File == "" {
		return a.Text, nil
	}
	content, err := os.ReadFile(beside(h.path, a.File))
	return string(content), err
}

func (h *host) serialized(o outcome) (string, error) {
	if o.err != nil {
		return "", o.err
	}
	parameters := serialize.Parameters{Declaration: true} // The standard leaves this default open; the cases assume it.
	if err := parameters.Declare(o.module.Options, o.module.Static, h.Doc); err != nil {
		return "", err
	}
	return serialize.String(o.items, parameters)
}

func (h *host) serializationMatches(o outcome, a assertion) (bool, error) {
	text, err := h.serialized(o)
	if err != nil {
		return false, err
	}
	pattern, err := h.expectedText(a)
	if err != nil {
		return false, err
	}
	matched, err := h.evaluate("matches($text, $pattern, $flags)", map[xdm.QName]xdm.Sequence{
		{Local: "text"}: {xdm.String(text)}, {Local: "pattern"}: {xdm.String(pattern)}, {Local: "flags"}: {xdm.String(a.Flags)},
	})
	return err == nil && matched[0] == xdm.Boolean(true), err
}

var xmlDeclaration = regexp.MustCompile(`^\x{FEFF}?\s*<\?xml\s[^>]*\?>\s*`)

func (h *host) isSameXML(items xdm.Sequence, a assertion) (bool, error) {
	got, err := serialize.String(items, serialize.Parameters{})
	if err != nil {
		return false, err
	}
	want, err := h.expectedText(a)
	if err != nil {
		return false, err
	}
	if want = xmlDeclaration.ReplaceAllString(want, ""); got == want {
		return true, nil
	}
	var forms [2]string
	for i, text := range []string{got, want} {
		// White space around the whole is the layout of the catalog.
		root, err := xmlread.ParseString(xdm.TrimSpace(text), xmlread.Options{Fragment: true})
		if err != nil {
			return false, err
		}
		forms[i] = canonical(root, a.IgnorePrefixes)
	}
	return forms[0] == forms[1], nil
}

// canonical spells out all that Canonical XML keeps of a node.
func canonical(n *xdm.Node, ignorePrefixes bool) string {
	name := n.QName()
	var unordered, children []string
	if ignorePrefixes {
		name = name.Expanded()
	} else if n.Kind() == xdm.ElementKind {
		for _, b := range n.InScope() {
			unordered = append(unordered, fmt.Sprintf("%q", b))
		}
	}
	if n.Kind() != xdm.ElementKind && n.Kind() != xdm.DocumentKind {
		return fmt.Sprintf("(%d %q %s %q)", n.Kind(), name.Space, name, n.StringValue())
	}
	for i := range n.Attributes() {
		unordered = append(unordered, canonical(&n.Attributes()[i], ignorePrefixes))
	}
	slices.Sort(unordered)
	for child := range n.Children {
		children = append(children, canonical(child, ignorePrefixes))
	}
	return fmt.Sprintf("(%q %s %s %s)", name.Space, name, unordered, children)
}

func (a assertion) String() string {
	if len(a.Parts) > 0 {
		return fmt.Sprintf("%s%s", strings.TrimPrefix(a.XMLName.Local, "result"), a.Parts)
	}
	return strings.TrimSpace(a.XMLName.Local + " " + a.Code + a.File + a.Text)
}

func (o outcome) String() string {
	if o.err != nil {
		return o.err.Error()
	}
	var items []string
	for _, item := range o.items {
		text, err := serialize.String(xdm.Sequence{item}, serialize.Parameters{})
		if atomic, ok := item.(xdm.Atomic); ok {
			text = fmt.Sprintf("%s(%q)", atomic.Type(), atomic)
		} else if err != nil {
			text = xdm.DescribeItem(item)
		}
		items = append(items, text)
	}
	return "(" + strings.Join(items, ", ") + ")"
}
