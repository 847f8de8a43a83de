package flatfile

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

func nextFASTA(in *lines, out writer) (bool, error) {
	var title string
	var sequence strings.Builder
	found := false
	for in.next() {
		line := strings.TrimLeft(in.text, " \t")
		if found && strings.HasPrefix(line, ">") {
			in.back()
			break
		}
		switch {
		case line == "" || line[0] == ';' || line[0] == '#':
		case line[0] == '>':
			title, found = strings.TrimSpace(line[1:]), true
		case !found:
			return false, in.errorf(`a FASTA record starts with a line ">ID DESCRIPTION"`)
		case strings.Contains(line, ">"):
			return false, in.errorf(`there is a ">" inside a sequence`).WithHint("start each record on a line of its own")
		default:
			for part := range strings.FieldsSeq(line) {
				sequence.WriteString(part)
			}
		}
	}
	if !found {
		return false, nil
	}
	id, description := title, ""
	if gap := strings.IndexFunc(title, unicode.IsSpace); gap >= 0 {
		id, description = title[:gap], strings.TrimSpace(title[gap:])
	}
	out.start("record")
	out.leaf("id", id)
	out.leaf("description", description)
	out.leaf("length", strconv.Itoa(utf8.RuneCountInString(sequence.String())))
	out.leaf("sequence", sequence.String())
	out.EndElement()
	return true, nil
}
