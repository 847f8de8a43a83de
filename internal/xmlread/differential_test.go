package xmlread

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/projection"
	"github.com/xylem-mediator/xylem/internal/testenv"
	"github.com/xylem-mediator/xylem/internal/testenv/randomxml"
)

var seed = flag.Uint64("seed", 1, "the seed of the random documents")

func mutate(random *rand.Rand, text string) string {
	insertions := []string{
		"<", ">", "&", ";", "'", `"`, "/", " ", ":", "=", "-", "--", "]]>", "?", "!", "%", "#", "[", "]", "(", "|", "1", "x",
		"\x00", "\xC3", "\uFFFE", "×", "<a>", "</a>", "<!--", "<![CDATA[", "&t;", "&m;", "&#1;", " k='1'", "q:", "<?xml ?>",
	}
	at := random.IntN(len(text))
	switch random.IntN(4) {
	case 0:
		return text[:at] + text[at+1:]
	case 1:
		return text[:at] + text[min(at+random.IntN(12), len(text)):]
	}
	return text[:at] + insertions[random.IntN(len(insertions))] + text[at:]
}

// refusedByXmllint returns xmllint's complaints about well-formedness and namespaces, by the number of the document.
func refusedByXmllint(t *testing.T, documents []string) map[int]string {
	arguments := append([]string{"--nonet", "--noent", "--noout"}, randomxml.Write(t, documents)...)
	out, _ := testenv.Command(t, "xmllint", arguments...).CombinedOutput()
	refused := map[int]string{}
	for _, found := range regexp.MustCompile(`/(\d+)\.xml:\d+: (?:parser|namespace) error : (.*)`).FindAllStringSubmatch(string(out), -1) {
		if number, _ := strconv.Atoi(found[1]); !strings.Contains(found[2], "is not a valid URI") {
			refused[number] = found[2]
		}
	}
	return refused
}

// xmllintIsLenient matches faults by the letter of the standard that xmllint lets pass.
var xmllintIsLenient = regexp.MustCompile(`valid version|U\+0000|expected white space, found .r.$|attribute name$`)

func TestAgreesWithXmllintOnGeneratedAndMutatedDocuments(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	var documents []string
	for range 300 {
		document := randomxml.Document(random)
		documents = append(documents, document)
		for range 9 {
			documents = append(documents, mutate(random, document))
		}
	}
	refused := refusedByXmllint(t, documents)
	var accepted, reprinted []string
	for i, document := range documents {
		text, err := reprint(document, Options{blockSize: 1 + random.IntN(300)})
		switch complaint := refused[i]; {
		case err == nil && complaint == "":
			accepted, reprinted = append(accepted, document), append(reprinted, text)
		case err == nil:
			t.Errorf("accepted %q; xmllint says %s", document, complaint)
		case i%10 == 0 || complaint == "" && !xmllintIsLenient.MatchString(err.Error()):
			t.Errorf("refused %q: %v", document, err)
		}
	}
	want, got := randomxml.Canonical(t, accepted), randomxml.Canonical(t, reprinted)
	compared := 0
	for i := range want {
		if want[i] == "" { // a relative namespace name has no canonical form
			continue
		}
		if compared++; got[i] != want[i] {
			t.Errorf("%q:\n got %q\nwant %q", accepted[i], got[i], want[i])
		}
	}
	if compared < 300 || len(refused) < 300 {
		t.Errorf("only %d documents were compared and %d refused", compared, len(refused))
	}
}

// FuzzParse requires that neither the edges of blocks nor a projection change the verdict, and that a tree is read back.
func FuzzParse(f *testing.F) {
	for _, c := range wellFormed {
		f.Add(c.text, uint8(3))
	}
	for _, c := range illFormed {
		f.Add(c.text, uint8(9))
	}
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		want, wantErr := reprint(text, Options{})
		got, err := reprint(text, Options{blockSize: int(size) + 1})
		projectedErr := build(text, Options{}, &projection.Needs{})
		if got != want || (err == nil) != (wantErr == nil) || fmt.Sprint(projectedErr) != fmt.Sprint(wantErr) ||
			strings.Contains(fmt.Sprint(err), "internal error in the XML reader") {
			t.Fatalf("whole: %q, %v\nin blocks: %q, %v\nprojected: %v", want, wantErr, got, err, projectedErr)
		}
		if again, err := reprint(want, Options{}); wantErr == nil && (err != nil || again != want) {
			t.Fatalf("%q was read back as %q, %v", want, again, err)
		}
	})
}
