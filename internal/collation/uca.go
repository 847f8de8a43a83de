package collation

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/xylem-mediator/xylem/internal/memo"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

var ucaCollations memo.Cache[string, *Collation]

func lookupUCA(parameters string) (*Collation, error) {
	return ucaCollations.Get(parameters, func() (*Collation, error) {
		settings := ucaSettings{strength: 3}
		var unsupported string
		for parameter := range strings.SplitSeq(parameters, ";") {
			if name, value, _ := strings.Cut(parameter, "="); parameter != "" && !settings.set(name, value) {
				unsupported = parameter
			}
		}
		if settings.noFallback && unsupported != "" {
			return nil, xdm.Errorf("FOCH0002", "the UCA collation does not support %q", unsupported)
		}
		return settings.collation(), nil
	})
}

type ucaSettings struct {
	language                                              language.Tag
	strength                                              int
	alternate                                             string
	noFallback, backwards, caseLevel, upperFirst, numeric bool
}

// set applies one parameter of the URI, and reports whether it is supported.
func (s *ucaSettings) set(name, value string) bool {
	yesOrNo := value == "yes" || value == "no"
	switch name {
	case "lang":
		tag, err := language.Parse(value)
		s.language = tag
		s.backwards = s.backwards || tag == language.CanadianFrench // x/text leaves this rule of the language out.
		return err == nil
	case "strength":
		index := slices.Index([]string{"primary", "secondary", "tertiary", "quaternary", "identical", "1", "2", "3", "4", "5"}, value)
		if index >= 0 {
			s.strength = index%5 + 1
		}
		return index >= 0
	case "alternate":
		if value == "shifted" || value == "blanked" {
			s.alternate = value
		}
		return s.alternate == value || value == "non-ignorable"
	case "caseFirst":
		s.upperFirst = value == "upper"
		return s.upperFirst || value == "lower"
	case "version":
		return value == collate.UnicodeVersion
	case "maxVariable":
		return value == "punct"
	case "fallback":
		s.noFallback = value == "no"
	case "backwards":
		s.backwards = value == "yes"
	case "caseLevel":
		s.caseLevel = value == "yes"
	case "numeric":
		s.numeric = value == "yes"
	case "normalization":
	default:
		return false
	}
	return yesOrNo
}

// options spells the settings as a language tag, the only form in which x/text takes them all.
func (s ucaSettings) options() collate.Option {
	tag := "und-u-ks-level" + string(rune('0'+min(s.strength, 4)))
	if s.alternate != "" {
		tag += "-ka-" + s.alternate
	}
	if s.backwards {
		tag += "-kb-true"
	}
	if s.numeric {
		tag += "-kn-true"
	}
	return collate.OptionsFromTag(language.Make(tag))
}

func (s ucaSettings) collation() *Collation {
	collator := collate.New(s.language, s.options())
	var mutex sync.Mutex
	var buffer collate.Buffer
	return &Collation{numeric: s.numeric, key: func(original string) string {
		text := norm.NFD.String(original)
		if s.upperFirst {
			text = strings.Map(swapCase, text)
		}
		mutex.Lock()
		defer mutex.Unlock()
		buffer.Reset()
		key := string(collator.KeyFromString(&buffer, text))
		if s.caseLevel && s.strength < 3 {
			key += "\x00\x00" + strings.Map(caseWeight, text)
		}
		if s.strength == 5 {
			key += "\x00\x00" + norm.NFD.String(original)
		}
		return key
	}}
}

func swapCase(r rune) rune {
	if unicode.IsUpper(r) {
		return unicode.ToLower(r)
	}
	return unicode.ToUpper(r)
}

func caseWeight(r rune) rune {
	switch {
	case unicode.IsUpper(r):
		return 2
	case unicode.IsLetter(r):
		return 1
	}
	return -1
}
