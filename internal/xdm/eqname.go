package xdm

import "strings"

// ExpandName reads a lexical QName, or a name written Q{uri}local, and reports whether it is valid and its prefix
// bound. A name without a prefix is in the namespace unprefixed.
func ExpandName(text string, namespaces map[string]string, unprefixed string) (QName, bool) {
	text = TrimSpace(text)
	if braced, ok := strings.CutPrefix(text, "Q{"); ok {
		space, local, _ := strings.Cut(braced, "}")
		return QName{Space: CollapseSpace(space), Local: local}, IsNCName(local)
	}
	prefix, local, ok := SplitQName(text)
	if prefix == "" {
		return QName{Space: unprefixed, Local: local}, ok
	}
	return QName{Space: namespaces[prefix], Prefix: prefix, Local: local}, ok && namespaces[prefix] != ""
}
