package fn

import (
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/xylem-mediator/xylem/internal/decimal"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func stringFunctions() []entry {
	return []entry{
		{"codepoints-to-string(integer*) string", codepointsToString, plain},
		{"string-to-codepoints(string?) integer*", stringToCodepoints, plain},
		{"compare(string?, string?, [string]) integer?", compareStrings, plain},
		{"codepoint-equal(string?, string?) boolean?", codepointEqual, plain},
		{"collation-key(string, [string]) base64Binary", collationKey, plain},
		{"contains-token(string*, string, [string]) boolean", containsToken, plain},
		{"concat(anyAtomicType?, anyAtomicType?, ...) string", concat, plain},
		{"string-join(anyAtomicType*, [string]) string", stringJoin, plain},
		{"substring(string?, double, [double]) string", substring, plain},
		{"string-length([string?]) integer", stringLength, defaultsToFocus},
		{"normalize-space([string?]) string", onString(xdm.CollapseSpace), defaultsToFocus},
		{"normalize-unicode(string?, [string]) string", normalizeUnicode, plain},
		{"upper-case(string?) string", onString(upperCase), plain},
		{"lower-case(string?) string", onString(lowerCase), plain},
		{"translate(string?, string, string) string", translate, plain},
	}
}

func codepointsToString(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	var text strings.Builder
	for _, item := range args[0] {
		n := xdm.Int64(item.(xdm.Atomic))
		if n != int64(rune(n)) || !xdm.IsChar(rune(n)) {
			return nil, xdm.Errorf("FOCH0001", "%s is not the code point of an XML character", item)
		}
		text.WriteRune(rune(n))
	}
	return stringResult(text.String())
}

func stringToCodepoints(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	text := stringOf(args[0])
	result := make(xdm.Sequence, 0, utf8.RuneCountInString(text))
	for _, r := range text {
		result = append(result, xdm.Integer(r))
	}
	return result, nil
}

func compareStrings(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	order, err := c.collation(args, 2)
	if err != nil || len(args[0]) == 0 || len(args[1]) == 0 {
		return nil, err
	}
	return integerResult(order.Compare(stringOf(args[0]), stringOf(args[1])))
}

func codepointEqual(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 || len(args[1]) == 0 {
		return nil, nil
	}
	return booleanResult(stringOf(args[0]) == stringOf(args[1]))
}

func collationKey(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	order, err := c.collation(args, 1)
	return singleOrError(xdm.Base64Binary(order.Key(stringOf(args[0]))), err)
}

func containsToken(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	order, err := c.collation(args, 2)
	if err != nil {
		return nil, err
	}
	wanted := order.Key(xdm.TrimSpace(stringOf(args[1])))
	for _, item := range args[0] {
		for token := range strings.FieldsFuncSeq(item.(xdm.Atomic).String(), xdm.IsSpace) {
			if order.Key(token) == wanted {
				return booleanResult(true)
			}
		}
	}
	return booleanResult(false)
}

func concat(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	parts := make([]string, 0, 16)
	for _, arg := range args {
		parts = append(parts, stringOf(arg))
	}
	return stringResult(strings.Join(parts, ""))
}

func stringJoin(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	parts, separator, size := make([]string, 0, 16), optionalString(args, 1, ""), 0
	for _, item := range args[0] {
		part := item.(xdm.Atomic).String()
		parts, size = append(parts, part), size+len(part)+len(separator)
	}
	if err := c.Limits.HoldText(size); err != nil {
		return nil, err
	}
	return stringResult(strings.Join(parts, separator))
}

// optionalString reads an argument that can be left out.
func optionalString(args []xdm.Sequence, index int, absent string) string {
	if index >= len(args) {
		return absent
	}
	return stringOf(args[index])
}

// windowOf gives the offsets, from 0 and within size, that the start and length of fn:substring or
// fn:subsequence select.
func windowOf(size int, args []xdm.Sequence) (from, to int) {
	start, end := roundToWhole(doubleOf(args[1]), decimal.HalfCeiling), math.Inf(1)
	if len(args) > 2 {
		end = start + roundToWhole(doubleOf(args[2]), decimal.HalfCeiling)
	}
	if !(start < end) {
		return 0, 0
	}
	offset := func(position float64) int { return int(min(max(position-1, 0), float64(size))) }
	return offset(start), offset(end)
}

func substring(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	text := stringOf(args[0])
	from, to := windowOf(len(text), args)
	text = text[byteOffset(text, from):]
	return stringResult(text[:byteOffset(text, to-from)])
}

// byteOffset is the length in bytes of the first characters of text.
func byteOffset(text string, characters int) int {
	if characters >= len(text) {
		return len(text)
	}
	if isASCII(text[:characters]) {
		return characters
	}
	for offset := range text {
		if characters == 0 {
			return offset
		}
		characters--
	}
	return len(text)
}

func isASCII(text string) bool {
	for ; len(text) >= 8; text = text[8:] {
		if text[0]|text[1]|text[2]|text[3]|text[4]|text[5]|text[6]|text[7] >= utf8.RuneSelf {
			return false
		}
	}
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

func stringLength(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	return integerResult(utf8.RuneCountInString(stringOf(args[0])))
}

func normalizeUnicode(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	text := stringOf(args[0])
	switch form := strings.ToUpper(xdm.TrimSpace(optionalString(args, 1, "NFC"))); form {
	case "":
		return stringResult(text)
	case "NFC":
		return stringResult(norm.NFC.String(text))
	case "NFD":
		return stringResult(norm.NFD.String(text))
	case "NFKC":
		return stringResult(norm.NFKC.String(text))
	case "NFKD":
		return stringResult(norm.NFKD.String(text))
	default:
		return nil, xdm.Errorf("FOCH0003", "the normalization form %q is not supported", form).
			WithHint("use NFC, NFD, NFKC or NFKD")
	}
}

func upperCase(text string) string {
	if isASCII(text) {
		return strings.ToUpper(text)
	}
	return cases.Upper(language.Und).String(text)
}

func lowerCase(text string) string {
	// Only these two letters have a lower case that is longer, or that depends on their place.
	if !strings.Contains(text, "İ") && !strings.Contains(text, "Σ") {
		return strings.ToLower(text)
	}
	return cases.Lower(language.Und).String(text)
}

func translate(_ *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	from, to := stringOf(args[1]), []rune(stringOf(args[2]))
	return stringResult(strings.Map(func(r rune) rune {
		offset := strings.IndexRune(from, r)
		if offset < 0 {
			return r
		}
		if index := utf8.RuneCountInString(from[:offset]); index < len(to) {
			return to[index]
		}
		return -1
	}, stringOf(args[0])))
}
