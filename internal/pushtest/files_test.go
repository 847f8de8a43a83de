package pushtest

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestPushdownChangesNoAnswerOverFiles(t *testing.T) {
	check(t, 4, 2, func(t *testing.T, random *rand.Rand) map[string]string {
		dir, sources := t.TempDir(), map[string]string{}
		for _, name := range Tables {
			path, content := filepath.Join(dir, name+".xml"), randomXML(random, name)
			if random.IntN(3) == 0 {
				path, content = filepath.Join(dir, name+".csv"), randomCSV(random)
			}
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
			sources[name] = path
		}
		return sources
	})
}

func randomCSV(random *rand.Rand) string {
	text := "id,a,b,c\n"
	for _, id := range random.Perm(10) {
		text += strconv.Itoa(id) + `,"` + Word(random) + `",` + strconv.Itoa(random.IntN(4)) + "," + strconv.Itoa(random.IntN(12)) + "\n"
	}
	return text
}

// randomXML writes more records than the first piece of a stream holds.
func randomXML(random *rand.Rand, root string) string {
	var out strings.Builder
	out.WriteString("<!--before--><" + root + " k='0' xmlns:n='urn:n'>")
	for range 17 + random.IntN(4) {
		writeRecord(&out, random, 0)
		out.WriteString([]string{"", "", "\n", "<!--between-->", "<a>b</a>", "<other><tuple><b>1</b></tuple></other>"}[random.IntN(6)])
	}
	return out.String() + "</" + root + ">"
}

// writeRecord writes a tuple whose fields may be absent, repeated or of mixed content, and which may hold other tuples.
func writeRecord(out *strings.Builder, random *rand.Rand, depth int) {
	sometimes := func(oneIn int, text string) {
		if random.IntN(oneIn) == 0 {
			out.WriteString(text)
		}
	}
	out.WriteString("<tuple")
	sometimes(2, ` k="`+Word(random)+`"`)
	out.WriteString("><id>" + strconv.Itoa(random.IntN(12)) + "</id>")
	if random.IntN(6) > 0 {
		out.WriteString("<a>" + Word(random))
		sometimes(8, "<n:i k='a'>b</n:i>")
		out.WriteString("</a>")
	}
	sometimes(8, "text<?pi?>")
	out.WriteString("<b>" + strconv.Itoa(random.IntN(4)) + "</b>")
	sometimes(2, "<c>2.5</c>")
	sometimes(12, "<c><![CDATA[3]]></c>")
	if depth < 2 && random.IntN(5) == 0 {
		out.WriteString("<sub>")
		writeRecord(out, random, depth+1)
		writeRecord(out, random, depth+1)
		out.WriteString("</sub>")
	}
	out.WriteString("</tuple>")
}
