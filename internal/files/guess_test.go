package files

import (
	"io"
	"strings"
	"testing"
)

func TestGuessText(t *testing.T) {
	long := strings.Repeat("plain\n", 30_000)
	for _, c := range []struct{ stored, want, warning string }{
		{"Müller", "Müller", ""},
		{"\xFF\xFEM\x00\xFC\x00", "Mü", ""},
		{"M\xFCller, Gr\xF6\xDFe \x80", "Müller, Größe €", "t:1: the text is not UTF-8"},
		{long + "caf\xE9", long + "café", "t:30001: the text is not UTF-8"},
		{"id\n\xB1\xE8\xC3\xB6\xBC\xF6", "t:2: FODC0002: the text is not valid UTF-8", ""},
		{"Müller\nM\xFCller", "t:2: FODC0002: the text is not valid UTF-8", ""},
	} {
		warning := ""
		text, err := GuessText(strings.NewReader(c.stored), "t", "", func(message string) { warning = message })
		if err != nil {
			t.Fatal(err)
		}
		got, err := io.ReadAll(text)
		if err != nil && !strings.HasPrefix(err.Error(), c.want) || err == nil && string(got) != c.want {
			t.Errorf("%.20q: got %.20q, %v", c.stored, got, err)
		}
		if !strings.HasPrefix(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%.20q: the warning is %q", c.stored, warning)
		}
	}
}
