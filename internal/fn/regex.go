package fn

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/internal/xregex"
)

func regexFunctions() []entry {
	return []entry{
		{"matches(string?, string, [string]) boolean", matches, plain},
		{"replace(string?, string, string, [string]) string", replace, plain},
		{"tokenize(string?, [string], [string]) string*", tokenize, plain},
		{"analyze-string(string?, string, [string]) element(fn:analyze-string-result)", analyzeString, impure},
	}
}

// regex compiles the second argument, with the flags at an index.
func (c *Context) regex(args []xdm.Sequence, flagsIndex int) (*xregex.Regexp, error) {
	return xregex.Compile(stringOf(args[1]), optionalString(args, flagsIndex, ""), c.Limits.RegexTime)
}

// findAll finds the matches in the first argument, of a pattern that must not match the empty string.
func (c *Context) findAll(args []xdm.Sequence, flagsIndex int) (*xregex.Regexp, [][]int, error) {
	re, err := c.regex(args, flagsIndex)
	if err != nil {
		return nil, nil, err
	}
	if re.MatchesEmpty {
		return nil, nil, xdm.Errorf("FORX0003", "the regular expression %s matches the empty string", xdm.Quote(stringOf(args[1])))
	}
	found, err := re.FindAll(stringOf(args[0]))
	return re, found, err
}

func matches(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	re, err := c.regex(args, 2)
	if err != nil {
		return nil, err
	}
	found, err := re.Matches(stringOf(args[0]))
	if err != nil {
		return nil, err
	}
	return booleanResult(found)
}

func replace(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	re, found, err := c.findAll(args, 3)
	if err != nil {
		return nil, err
	}
	parts, err := parseReplacement(stringOf(args[2]), re)
	if err != nil {
		return nil, err
	}
	text, done := stringOf(args[0]), 0
	if len(found) == 0 {
		return stringResult(text)
	}
	var result strings.Builder
	result.Grow(len(text))
	for _, match := range found {
		result.WriteString(text[done:match[0]])
		for _, part := range parts {
			result.WriteString(part.text)
			if at := 2 * part.group; at >= 0 && at < len(match) && match[at] >= 0 {
				result.WriteString(text[match[at]:match[at+1]])
			}
		}
		if err := c.Limits.HoldText(result.Len()); err != nil {
			return nil, err
		}
		done = match[1]
	}
	result.WriteString(text[done:])
	return stringResult(result.String())
}

// replacementPart is fixed text, followed by what a group captured unless group is -1.
type replacementPart struct {
	text  string
	group int
}

func parseReplacement(replacement string, re *xregex.Regexp) ([]replacementPart, error) {
	var parts []replacementPart
	for rest := replacement; ; {
		at := strings.IndexAny(rest, `\$`)
		if at < 0 || re.Literal {
			return append(parts, replacementPart{rest, -1}), nil
		}
		before, special, after := rest[:at], rest[at], rest[at+1:]
		digits := after[:len(after)-len(strings.TrimLeft(after, "0123456789"))]
		switch {
		case special == '\\' && strings.IndexAny(after, `\$`) == 0:
			parts, rest = append(parts, replacementPart{before + after[:1], -1}), after[1:]
		case special == '$' && digits != "":
			group, length := groupNumber(digits, len(re.Parents)-1)
			parts, rest = append(parts, replacementPart{before, group}), after[length:]
		default:
			return nil, xdm.Errorf("FORX0004", "the replacement %s has a stray %c", xdm.Quote(replacement), special).
				WithHint(`write $1 for a group, and \$ or \\ for those characters`)
		}
	}
}

// groupNumber takes as many of the digits as name a group, and at least one.
func groupNumber(digits string, groups int) (group, length int) {
	for length = len(digits); ; length-- {
		if group, err := strconv.Atoi(digits[:length]); err == nil && group <= max(groups, 9) {
			return group, length
		}
	}
}

func tokenize(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	text := stringOf(args[0])
	if len(args) == 1 {
		return stringsResult(xdm.Fields(text))
	}
	_, found, err := c.findAll(args, 2)
	if err != nil || text == "" {
		return nil, err
	}
	tokens, done := make(xdm.Sequence, 0, len(found)+1), 0
	for _, match := range found {
		tokens, done = append(tokens, xdm.String(text[done:match[0]])), match[1]
	}
	return append(tokens, xdm.String(text[done:])), nil
}

func analyzeString(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	re, found, err := c.findAll(args, 2)
	if err != nil {
		return nil, err
	}
	a := analysis{text: stringOf(args[0]), parents: re.Parents}
	a.start("analyze-string-result")
	a.Namespace(xdm.Binding{URI: xdm.FnSpace})
	for _, match := range found {
		a.nonMatch(match[0])
		a.start("match")
		a.group(match, 0)
	}
	a.nonMatch(len(a.text))
	result := a.Finish()
	result.Tree().URI = c.Static.BaseURI
	return single(result)
}

// analysis builds the result of fn:analyze-string. It has written the text up to done.
type analysis struct {
	xdm.Builder
	text    string
	done    int
	parents []int
}

func (a *analysis) start(local string) {
	a.StartElement(xdm.Intern(xdm.QName{Space: xdm.FnSpace, Local: local}))
}

func (a *analysis) textUpTo(offset int) {
	a.Text(a.text[a.done:offset])
	a.done = offset
}

func (a *analysis) nonMatch(upTo int) {
	if upTo > a.done {
		a.start("non-match")
		a.textUpTo(upTo)
		a.EndElement()
	}
}

// group fills and ends the open element of a group. Its inner groups come in the order of the text, save any
// that an earlier repetition left outside it.
func (a *analysis) group(match []int, number int) {
	var inner []int
	for g := number + 1; g < len(a.parents); g++ {
		if a.parents[g] == number && match[2*g] >= a.done && match[2*g+1] <= match[2*number+1] {
			inner = append(inner, g)
		}
	}
	slices.SortStableFunc(inner, func(g, h int) int { return slices.Compare(match[2*g:2*g+2], match[2*h:2*h+2]) })
	for _, g := range inner {
		a.textUpTo(max(a.done, match[2*g]))
		a.start("group")
		a.Attribute(xdm.LocalName("nr"), strconv.Itoa(g))
		a.group(match, g)
	}
	a.textUpTo(max(a.done, match[2*number+1]))
	a.EndElement()
}
