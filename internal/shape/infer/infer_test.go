package infer_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/files"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/shape"
	"github.com/xylem-mediator/xylem/internal/shape/infer"
	"github.com/xylem-mediator/xylem/internal/shape/shapetest"
	"github.com/xylem-mediator/xylem/internal/shape/xsd"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// document holds an element for each word, with a child for each letter.
func document(words ...string) string {
	var b strings.Builder
	for _, word := range words {
		b.WriteString("<word>")
		for _, letter := range word {
			fmt.Fprintf(&b, "<%c/>", letter)
		}
		b.WriteString("</word>")
	}
	return "<r>" + b.String() + "</r>"
}

func model(t *testing.T, options infer.Options, words ...string) *shape.Particle {
	return shapetest.Infer(t, options, document(words...)).Roots[0].Children()[0].Content
}

// sortedChoices puts the letters of each choice in order, since theirs is that of first sight.
func sortedChoices(model string) string {
	return regexp.MustCompile(`\w( \| \w)+`).ReplaceAllStringFunc(model, func(choice string) string {
		var letters []string
		for _, letter := range "abcdefg" {
			if strings.ContainsRune(choice, letter) {
				letters = append(letters, string(letter))
			}
		}
		return strings.Join(letters, " | ")
	})
}

func TestTheSixModelsOfThePaper(t *testing.T) {
	for seed := range uint64(7) {
		r := rand.New(rand.NewPCG(seed, 1))
		repeat := func(least, most int, part func() string) (word string) {
			for range least + r.IntN(most-least+1) {
				word += part()
			}
			return word
		}
		times := func(least, most int, text string) string { return repeat(least, most, func() string { return text }) }
		letter := func() string { return string(rune('a' + r.IntN(5))) }
		most := 2 + int(seed%7)
		for want, generate := range map[string]func() string{
			"(a | b | c | d | e)":  letter,
			"(a | b | c | d | e)*": func() string { return repeat(0, 2*most, letter) },
			"(a, b*, c*)":          func() string { return "a" + times(0, most, "b") + times(0, most, "c") },
			"(a*, b?, c?, d?)": func() string {
				return times(0, most, "a") + times(0, 1, "b") + times(0, 1, "c") + times(0, 1, "d")
			},
			"(a, (b, c)+, d)*": func() string {
				return repeat(0, most, func() string { return "a" + times(1, most, "bc") + "d" })
			},
			"(a, b?, c*, d?)*": func() string {
				return repeat(0, most, func() string { return "a" + times(0, 1, "b") + times(0, most, "c") + times(0, 1, "d") })
			},
		} {
			r = rand.New(rand.NewPCG(seed, 1))
			words := make([]string, 1000)
			for i := range words {
				words[i] = generate()
			}
			if got := sortedChoices(model(t, infer.Options{}, words...).String()); got != want {
				t.Errorf("seed %d: got %s, want %s", seed, got, want)
			}
		}
	}
}

func TestModels(t *testing.T) {
	for words, want := range map[string]string{
		"abcbcddefefddgggabcbc": "(a, (b, c)+, (d | e | f)*, g*)+", // the paper's worked example
		"abcbcddefddgggabcbc":   "(a, (b, c)+, (d | e | f)*, g*)+", // and as its text misprints it
		"abd acd":               "(a, (b | c), d)",                 // its example of merging
		"ab ba":                 "(a | b)+",                        // its figure 1
		"ab ":                   "(a, b)?",
		"abcz az dz":            "(((a, b?, c?) | d), z)",
		"xabababy":              "(x, (a, b)+, y)",
		"xaabbccay xbay xcby":   "(x, (a | b | c)+, y)",
	} {
		if got := model(t, infer.Options{}, strings.Split(words, " ")...).String(); got != want {
			t.Errorf("%s: got %s, want %s", words, got, want)
		}
	}
}

func TestThresholdChoosesBetweenChoiceAndRepetition(t *testing.T) {
	for threshold, want := range map[int]string{1: "(a, b+)+", 2: "(a | b)+"} {
		if got := model(t, infer.Options{Threshold: threshold}, "abbabb").String(); got != want {
			t.Errorf("threshold %d: got %s, want %s", threshold, got, want)
		}
	}
}

func TestMaximaAreLimitsOnlyOnRequest(t *testing.T) {
	for maxima, want := range map[bool]string{false: "unbounded unbounded unbounded unbounded", true: "2 2 8 3"} {
		e := shapetest.Infer(t, infer.Options{Maxima: maxima}, document("abcbcddefefddgggabcbc")).Rooted("word")
		text := xsd.Write(e, "")[0].Text
		var got []string
		for _, match := range regexp.MustCompile(`maxOccurs="(\w+)"`).FindAllStringSubmatch(text, -1) {
			got = append(got, match[1])
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestTypes(t *testing.T) {
	for texts, want := range map[string]string{
		"1|-20|0": "integer", "007": "string", "1|007": "string", "+1": "string", "1|2.5": "decimal", "0.5|1e-50": "double",
		"1.": "string", "00.5": "string", "1234567890123456789012345": "string", "true|false": "boolean", "true|1": "string",
		"2009-10-12": "date", "2009-02-30": "string", "0000-01-01": "string", "2009-10-12+05:30": "date",
		"2009-10-12T08:00:00.5Z": "dateTime", "2009-10-12 08:00:00": "string", "23:59:59": "time", "25:00:00": "string",
		"\n 12\n": "integer", "1 2": "string", "1<!-- -->2": "integer", "1<!-- -->x": "string", "3|| ": "integer",
		"1" + strings.Repeat(" ", 200) + "x": "string", strings.Repeat(" ", 200) + "x|1": "string", " 2009-10-12 ": "string",
	} {
		text := "<r><v>" + strings.ReplaceAll(texts, "|", "</v><v>") + "</v></r>"
		s := shapetest.Infer(t, infer.Options{}, text)
		if got := s.Roots[0].Children()[0].Text.TypeName(); got != want {
			t.Errorf("%q: got %s, want %s", texts, got, want)
		}
		shapetest.WriteSchemas(t, s).Accept(t, shapetest.Write(t, t.TempDir(), "a.xml", text))
	}
}

func TestInferredSchemaAcceptsItsOwnSamples(t *testing.T) {
	const xsi = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	for name, samples := range map[string][]string{
		"recursion":         {`<a><b/><a><c/></a><a/></a>`},
		"several roots":     {`<a><b/></a>`, `<b x="1"/>`},
		"nearly empty":      {`<r><a> </a><a/><b><!-- --></b><c><?p?></c><d> </d><d><a/></d></r>`},
		"blank CDATA":       {`<r><a><![CDATA[]]></a><b><![CDATA[ ]]><a/></b><c>1</c><c><![CDATA[]]></c></r>`},
		"text or children":  {`<r><a>1</a><a><b/></a></r>`},
		"xml attributes":    {`<r xml:lang="en"><a xml:space="preserve" xml:id="i"> </a></r>`},
		"nil":               {`<r ` + xsi + `><a>1</a><a xsi:nil="true"/><b><a>2</a></b><b xsi:nil="1"/></r>`},
		"xsi:type":          {`<r ` + xsi + ` xmlns:s="http://www.w3.org/2001/XMLSchema"><a xsi:type="s:int">1</a><b xsi:type="Dog"><c/></b></r>`},
		"two prefixes":      {`<p:r xmlns:p="urn:a" p:k="1"><q:r xmlns:q="urn:a" q:k="2"/><r xmlns="urn:a"/></p:r>`},
		"one prefix twice":  {`<r><p:a xmlns:p="urn:a">1</p:a><p:a xmlns:p="urn:b"><r/></p:a></r>`},
		"undeclared":        {`<r xmlns="urn:a"><b xmlns=""><r xmlns="urn:a"/></b></r>`},
		"redundant binding": {`<r xmlns="urn:a" xmlns:u="urn:unused"><b xmlns="urn:a" xmlns:u="urn:unused"/></r>`},
		"the prefix xs":     {`<xs:r xmlns:xs="urn:a&amp;b"><xs:b>1</xs:b><xs:b/></xs:r>`},
		"default attribute": {`<!DOCTYPE r [<!ATTLIST r k CDATA "v">]><r/>`},
		"many children":     {document(strings.Repeat("abc", 500) + "d" + strings.Repeat("ef", 300))},
	} {
		t.Run(name, func(t *testing.T) {
			schemas := shapetest.WriteSchemas(t, shapetest.Infer(t, infer.Options{}, samples...))
			for _, sample := range samples {
				schemas.Accept(t, shapetest.Write(t, t.TempDir(), "a.xml", sample))
			}
		})
	}
}

// randomElement writes an element with few names, so that they meet in many orders and at many depths.
func randomElement(r *rand.Rand, b *strings.Builder, names []string, depth int) {
	name := names[r.IntN(len(names))]
	texts := []string{"", " ", "1", "2.5", "007", "x", "true", "2020-01-02", "<!-- -->"}
	b.WriteString("<" + name)
	for _, attribute := range []string{"k", "p:k", "q:j"} {
		if r.IntN(4) == 0 {
			fmt.Fprintf(b, ` %s="%s"`, attribute, texts[r.IntN(len(texts)-1)])
		}
	}
	b.WriteString(">")
	if inner := strings.ContainsAny(name, "ab") && depth > 0; inner {
		for range r.IntN(9) {
			randomElement(r, b, names, depth-1)
		}
	} else if !strings.Contains(name, "a") {
		b.WriteString(texts[r.IntN(len(texts))])
	}
	b.WriteString("</" + name + ">")
}

func TestRandomDocumentsValidateAndDamagedOnesDoNot(t *testing.T) {
	all := []string{"a", "c", "d", "b", "e", "p:a", "f", "q:c", "g"}
	for seed := range uint64(72) {
		r := rand.New(rand.NewPCG(seed, 2))
		var samples, paths []string
		for i := range 1 + r.IntN(3) {
			var b strings.Builder
			for range r.IntN(12) {
				randomElement(r, &b, all[:2+seed%8], int(seed%3))
			}
			samples = append(samples, `<root xmlns:p="urn:p" xmlns:q="urn:q" id="1">`+b.String()+"</root>")
			paths = append(paths, shapetest.Write(t, t.TempDir(), fmt.Sprint(i, ".xml"), samples[i]))
		}
		options := infer.Options{Threshold: 1 + r.IntN(3), Maxima: seed%4 == 0}
		schemas := shapetest.WriteSchemas(t, shapetest.Infer(t, options, samples...))
		schemas.Accept(t, paths...)
		damage := [][2]string{{"</root>", "<stray/></root>"}, {` id="1"`, ""}, {` id="1"`, ` id="1" stray=""`}}[seed%3]
		schemas.Reject(t, shapetest.Write(t, t.TempDir(), "damaged.xml", strings.Replace(samples[0], damage[0], damage[1], 1)))
	}
}

// The oracle is Go's regexp, which reads a model of one-letter names as it stands.
func TestEveryModelMatchesItsSequences(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 3))
		words := make([]string, 1+r.IntN(4))
		for i := range words {
			for range 1 + r.IntN(12) {
				words[i] += string(rune('a' + r.IntN(2+int(seed%6))))
			}
		}
		m := model(t, infer.Options{Threshold: 1 + r.IntN(3), Maxima: true}, words...)
		pattern := regexp.MustCompile("^" + shapetest.Pattern(m) + "$")
		for _, word := range words {
			if !pattern.MatchString(word) {
				t.Fatalf("%s, from %v, rejects %s", pattern, words, word)
			}
		}
	}
}

func TestRealRecordsValidateAndDamagedOnesDoNot(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data"), "*", "*.xml*"))
	if len(paths) == 0 {
		t.Fatal("no records")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s := shapetest.Load(t, path)
			schemas := shapetest.WriteSchemas(t, s)
			schemas.Accept(t, path)
			f, err := files.Open(t.Context(), path, limits.Default())
			if err != nil {
				t.Fatal(err)
			}
			defer f.Close()
			text, _ := io.ReadAll(f)
			// The root loses a child that it needs, or gains a strange one.
			for _, e := range s.Elements()[1:] {
				if s.Roots[0].Content.Occurrences()[e].Min > 0 {
					record := regexp.MustCompile(fmt.Sprintf(`(?s)<%s[ >].*</%[1]s>`, regexp.QuoteMeta(e.Name.String())))
					schemas.Reject(t, shapetest.Write(t, t.TempDir(), "short.xml", record.ReplaceAllString(string(text), "")))
					break
				}
			}
			end := strings.LastIndex(string(text), "</")
			schemas.Reject(t, shapetest.Write(t, t.TempDir(), "long.xml", string(text[:end])+"<stray/>"+string(text[end:])))
		})
	}
	shapetest.WriteSchemas(t, shapetest.Load(t, paths...)).Accept(t, paths...)
}

func TestMemoryDoesNotGrowWithTheSamples(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	names := []xdm.Name{xdm.LocalName("a"), xdm.LocalName("b"), xdm.LocalName("c"), xdm.LocalName("d")}
	in := infer.New(infer.Options{})
	in.StartElement(xdm.LocalName("r"))
	for range 60_000 {
		in.StartElement(names[r.IntN(2)])
		for range 30 {
			in.StartElement(names[r.IntN(len(names))])
			in.EndElement()
		}
		in.EndElement()
	}
	var memory runtime.MemStats
	runtime.GC()
	if runtime.ReadMemStats(&memory); memory.HeapAlloc > 12<<20 {
		t.Errorf("%d bytes are held", memory.HeapAlloc)
	}
	runtime.KeepAlive(in)
}

func TestNamesThatAreDataAreRefused(t *testing.T) {
	for form, count := range map[string]int{
		`<e%d/>`: limits.ShapeNames, `<e a%d=""/>`: limits.ShapeAttributes, `<e xmlns:p="urn:%d"/>`: limits.ShapeAttributes,
	} {
		var b strings.Builder
		for i := range count + 2 {
			fmt.Fprintf(&b, form, i)
		}
		_, _, err := shapetest.TryLoad(t, shapetest.Write(t, t.TempDir(), "a.xml", "<r>"+b.String()+"</r>"))
		if err == nil || !strings.Contains(err.Error(), "too many for a shape") {
			t.Errorf("%s: got %v", form, err)
		}
	}
}

func BenchmarkPubMed(b *testing.B) {
	path := testenv.Shared(b, "data/entrez/pubmed.xml")
	info, _ := os.Stat(path)
	b.SetBytes(info.Size())
	for b.Loop() {
		shapetest.Load(b, path)
	}
}
