package xdm

import "strings"

// String spells the declaration out.
func (d *Doctype) String() string {
	quoted := func(literal string) string {
		if strings.Contains(literal, `"`) {
			return " '" + literal + "'"
		}
		return ` "` + literal + `"`
	}
	text := "<!DOCTYPE " + d.Name
	if d.PublicID != "" {
		text += " PUBLIC" + quoted(d.PublicID) + quoted(d.SystemID)
	} else if d.SystemID != "" {
		text += " SYSTEM" + quoted(d.SystemID)
	}
	if d.InternalSubset != "" {
		text += " [" + d.InternalSubset + "]"
	}
	return text + ">"
}
