package numfmt

import "strings"

// OrdinalSuffix is the "st" of "21st".
func OrdinalSuffix(digits string) string {
	last := len(digits) - 1
	if digits[last] >= '1' && digits[last] <= '3' && (last == 0 || digits[last-1] != '1') {
		return [...]string{"st", "nd", "rd"}[digits[last]-'1']
	}
	return "th"
}

// words spells a number in the case that token shows: "w", "W" or "Ww".
func words(n int64, ordinal bool, token string) string {
	text := cardinal(n)
	if ordinal {
		last := strings.LastIndexAny(text, " -") + 1
		text = text[:last] + ordinalWord(text[last:])
	}
	switch token {
	case "w":
		return strings.ToLower(text)
	case "W":
		return strings.ToUpper(text)
	}
	return text
}

func cardinal(n int64) string {
	if n < 20 {
		return [...]string{
			"Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten", "Eleven", "Twelve",
			"Thirteen", "Fourteen", "Fifteen", "Sixteen", "Seventeen", "Eighteen", "Nineteen",
		}[n]
	}
	if n < 100 {
		tens := [...]string{"Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety"}[n/10-2]
		if n%10 == 0 {
			return tens
		}
		return tens + "-" + cardinal(n%10)
	}
	unit, name := int64(100), "Hundred"
	for i, size := 0, int64(1); n/size >= 1000; i++ {
		size *= 1000
		unit, name = size, [...]string{"Thousand", "Million", "Billion", "Trillion", "Quadrillion", "Quintillion"}[i]
	}
	switch text, rest := cardinal(n/unit)+" "+name, n%unit; {
	case rest == 0:
		return text
	case rest < 100:
		return text + " and " + cardinal(rest)
	default:
		return text + " " + cardinal(rest)
	}
}

func ordinalWord(word string) string {
	irregular := map[string]string{
		"One": "First", "Two": "Second", "Three": "Third", "Five": "Fifth", "Eight": "Eighth", "Nine": "Ninth",
		"Twelve": "Twelfth",
	}
	if ordinal, ok := irregular[word]; ok {
		return ordinal
	}
	if stem, ok := strings.CutSuffix(word, "y"); ok {
		return stem + "ieth"
	}
	return word + "th"
}
