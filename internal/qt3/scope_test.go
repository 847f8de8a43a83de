package qt3

import (
	"os"
	"slices"
	"strings"
	"unicode"
)

// provided lists, by type of dependency, the values that the engine provides.
var provided = map[string][]string{
	"spec": {"XQ10+", "XQ30+", "XQ31+", "XQ31"},
	"feature": {
		"higherOrderFunctions", "moduleImport", "serialization", "infoset-dtd", "collection-stability",
		"non_empty_sequence_collection", "non_unicode_codepoint_collation", "simple-uca-fallback",
		"advanced-uca-fallback", "arbitraryPrecisionDecimal", "olson-timezone",
	},
	"xml-version":                {"1.0", "1.0:5+"},
	"xsd-version":                {"1.1"},
	"language":                   {"en"},
	"default-language":           {"en"},
	"calendar":                   {"AD", "ISO"},
	"limits":                     {"year_lt_0"},
	"unicode-version":            {strings.TrimSuffix(unicode.Version, ".0")},
	"unicode-normalization-form": {"NFC", "NFD", "NFKC", "NFKD"},
	"format-integer-sequence":    {"Α", "α", "①", "⑴", "⒈", "١", "一"},
}

const needsFile, needsNetwork = "needs a file that the folder lacks", "needs a network"

// exclusion says why a case is not run, or returns "".
func (c *testCase) exclusion() string {
	for _, d := range c.Dependencies {
		met := slices.ContainsFunc(strings.Fields(d.Value), func(v string) bool { return slices.Contains(provided[d.Type], v) })
		switch {
		case met == (d.Satisfied != "false"):
		case met:
			return "needs the absence of " + d.Type + " " + d.Value
		case d.Type == "spec":
			return "is not for XQuery 3.1"
		default:
			return "needs " + d.Type + " " + d.Value
		}
	}
	for _, path := range c.files() {
		if _, err := os.Stat(path); err != nil {
			return needsFile
		}
	}
	return ""
}

// files lists the files without which the case cannot start or be checked.
func (c *testCase) files() (paths []string) {
	for _, f := range c.Env.Sources {
		if f.Role != "" {
			paths = append(paths, beside(c.Env.path, f.File))
		}
	}
	for _, f := range c.Modules {
		paths = append(paths, beside(c.path, f.File))
	}
	for pending := []assertion{c.Result}; len(pending) > 0; pending = append(pending[1:], pending[0].Parts...) {
		paths = append(paths, beside(c.path, pending[0].File))
	}
	return append(paths, beside(c.path, c.Test.File))
}
