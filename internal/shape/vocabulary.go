package shape

import (
	"slices"
	"strings"
)

// Vocabulary says where the elements of a format may lie, by their local names. A document may also have elements of
// other names, anywhere.
type Vocabulary struct {
	// Spaces lists the namespaces that the elements may be in, if any.
	Spaces   []string
	children map[string][]string
	depths   map[string]int
}

// NewVocabulary reads rules such as "Book Article: Title Author", which end at a semicolon and list the children of
// some elements. The first name is the root's.
func NewVocabulary(rules string, spaces ...string) *Vocabulary {
	children := map[string][]string{}
	for rule := range strings.SplitSeq(rules, ";") {
		parents, names, _ := strings.Cut(rule, ":")
		for parent := range strings.FieldsSeq(parents) {
			children[parent] = append(children[parent], strings.Fields(names)...)
		}
	}
	v := &Vocabulary{Spaces: spaces, children: children}
	v.depths = v.below(strings.TrimSuffix(strings.Fields(rules)[0], ":"))
	return v
}

// VocabularyOf returns the vocabulary of a shape that is complete, has one root, and uses no namespace.
func VocabularyOf(s *Shape) *Vocabulary {
	v := &Vocabulary{children: map[string][]string{}}
	for _, parent := range s.Elements() {
		for _, child := range parent.Children() {
			v.children[parent.Name.Local] = append(v.children[parent.Name.Local], child.Name.Local)
		}
	}
	v.depths = v.below(s.Roots[0].Name.Local)
	return v
}

// below returns the least depth of each name at or below top, whose own is 1.
func (v *Vocabulary) below(top string) map[string]int {
	depths := map[string]int{top: 1}
	for pending := []string{top}; len(pending) > 0; pending = pending[1:] {
		for _, child := range v.children[pending[0]] {
			if depths[child] == 0 {
				depths[child], pending = depths[pending[0]]+1, append(pending, child)
			}
		}
	}
	return depths
}

// Depth returns the least depth of an element, which is 1 for the root, or 0 if the name is not known.
func (v *Vocabulary) Depth(local string) int {
	if v == nil {
		return 0
	}
	return v.depths[local]
}

// MayHold reports whether an element named inner may lie at any depth inside one named outer.
func (v *Vocabulary) MayHold(outer, inner string) bool {
	if v.Depth(outer) == 0 || v.Depth(inner) == 0 {
		return true
	}
	for name := range v.below(outer) {
		if slices.Contains(v.children[name], inner) {
			return true
		}
	}
	return false
}
