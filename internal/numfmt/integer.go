package numfmt

import (
	"strconv"
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Integer formats an integer, given in decimal, after a picture of fn:format-integer. The language is English.
func Integer(integer, picture string) (string, error) {
	token, modifier := picture, ""
	if i := strings.LastIndexByte(picture, ';'); i >= 0 {
		token, modifier = picture[:i], picture[i+1:]
	}
	if token == "" || !isModifier(modifier) {
		return "", xdm.Errorf("FODF1310", "%s is no picture for an integer", xdm.Quote(picture)).
			WithHint(`pictures look like "001", "#,##0", "i", "Ww" or "1;o"`)
	}
	digits, ordinal := strings.TrimPrefix(integer, "-"), strings.HasPrefix(modifier, "o")
	sign := integer[:len(integer)-len(digits)]
	if !HasDigit(token) {
		if text, ok := Numbering(digits, token, ordinal); ok {
			return sign + text, nil
		}
		token = "1"
	}
	pattern, err := ParseDigitPattern(token, "FODF1310")
	if err != nil {
		return "", err
	}
	if ordinal {
		return sign + pattern.Format(digits) + OrdinalSuffix(digits), nil
	}
	return sign + pattern.Format(digits), nil
}

// isModifier matches ([co](\(.+\))?)?[at]?.
func isModifier(modifier string) bool {
	if strings.HasSuffix(modifier, "a") || strings.HasSuffix(modifier, "t") {
		modifier = modifier[:len(modifier)-1]
	}
	if modifier == "" {
		return true
	}
	variation := modifier[1:]
	return (modifier[0] == 'c' || modifier[0] == 'o') &&
		(variation == "" || len(variation) > 2 && variation[0] == '(' && variation[len(variation)-1] == ')')
}

// Numbering writes a number in the sequence that starts with token: letters, Roman numerals, words and a few more.
// It fails if there is no such sequence, or the number is outside it.
func Numbering(digits, token string, ordinal bool) (text string, ok bool) {
	n, err := strconv.ParseInt(digits, 10, 64)
	switch {
	case err != nil:
	case token == "w" || token == "W" || token == "Ww":
		text = words(n, ordinal, token)
	case token == "a":
		text = alphabetic(n, "abcdefghijklmnopqrstuvwxyz")
	case token == "A":
		text = alphabetic(n, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	case token == "α":
		text = alphabetic(n, "αβγδεζηθικλμνξοπρστυφχψω")
	case token == "Α":
		text = alphabetic(n, "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ")
	case token == "i":
		text = strings.ToLower(roman(n))
	case token == "I":
		text = roman(n)
	case token == "一":
		text = kanji(n)
	case (token == "①" || token == "⑴" || token == "⒈") && n >= 1 && n <= 20:
		text = string([]rune(token)[0] + rune(n-1))
	}
	return text, text != ""
}

func alphabetic(n int64, alphabet string) (text string) {
	letters := []rune(alphabet)
	for size := int64(len(letters)); n > 0; n = (n - 1) / size {
		text = string(letters[(n-1)%size]) + text
	}
	return text
}

func roman(n int64) (text string) {
	if n > 9999 {
		return ""
	}
	values := [...]int64{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1}
	for i, numeral := range [...]string{"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"} {
		text += strings.Repeat(numeral, int(n/values[i]))
		n %= values[i]
	}
	return text
}

func kanji(n int64) (text string) {
	if n > 9999 {
		return ""
	}
	digits := []rune("〇一二三四五六七八九")
	for _, unit := range [...]string{"", "十", "百", "千"} {
		switch digit := n % 10; {
		case digit == 1 && unit != "":
			text = unit + text
		case digit > 0:
			text = string(digits[digit]) + unit + text
		}
		n /= 10
	}
	return text
}
