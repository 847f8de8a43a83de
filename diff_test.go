package xylem

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

func documentOf(t *testing.T, m *Mediator, text string) *Document {
	t.Helper()
	q, err := m.Prepare(text)
	if err != nil {
		t.Fatal(err)
	}
	d, err := q.Document(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestKeysFromPrimaryKeys(t *testing.T) {
	m, _ := openExample(t, Config{}, nil)
	const patients, spots, gels = `$p in doc("Patients")/*/tuple`, `$s in doc("Spots")/*/tuple`, `$g in doc("Gelspots")/*/tuple`
	for query, want := range map[string]string{
		`doc("Spots")`:      "/Spots/tuple=p_id,g_id",
		`doc("PatientGel")`: "/PatientGel/Patient=@ID",
		`<r>{doc("Patients")//tuple[sex = "F"]}</r>`:                                                                "/r/tuple=id",
		`<r>{doc("PatientGel")/*/Patient[Name != "Park"]}</r>`:                                                      "/r/Patient=@ID",
		`<r>{for ` + patients + ` return <e><n><k>{data($p/id)}</k></n></e>}</r>`:                                   "/r/e=n/k",
		`<r>{for ` + patients + ` let $k := string($p/id) order by $p/name return <e n="{$p/name}" k="{$k}"/>}</r>`: "/r/e=@k",
		// What the parent or a join decides need not be shown.
		`<r>{for ` + patients + ` return <p>{$p/id, for ` + spots + ` where $s/p_id = $p/id return <s>{$s/g_id}</s>}</p>}</r>`: "/r/p=id /r/p/s=g_id",
		`<r>{for ` + gels + `, ` + patients + ` where $g/chartno = $p/id return <e p="{$p/id}" g="{$g/id}"/>}</r>`:             "/r/e=@g",
		`<r>{for ` + patients + ` group by $sex := $p/sex return <e s="{$sex}">{count($p)}</e>}</r>`:                           "/r/e=@s",
		// None of these identifies a record.
		`<r>{for ` + patients + ` return <e>{$p/name}</e>}</r>`:                                         "",
		`<r>{for ` + spots + ` return <e>{$s/p_id}</e>}</r>`:                                            "",
		`<r>{for ` + patients + `, $n in 1 to 2 return <e>{$p/id}</e>}</r>`:                             "",
		`<r>{for ` + patients + ` return <e>{$p/id}</e>, for ` + gels + ` return <e k="{$g/id}"/>}</r>`: "",
		`doc("samples")`: "",
	} {
		if got := strings.Join(documentOf(t, m, query).options.Keys, " "); got != want {
			t.Errorf("%s has the keys %q, want %q", query, got, want)
		}
	}
}

func TestKeysPassToViewsOnTop(t *testing.T) {
	views, dir := map[string]string{}, t.TempDir()
	for name, text := range map[string]string{
		"Papers": `declare namespace n = "urn:n"; declare option xy:key "/papers/paper=@id"; declare option xy:key "n:tag=n:code";
			<papers>{for $i in 1 to 3 return <paper id="{$i}"><year>2020</year><n:tag><n:code>a</n:code></n:tag></paper>}</papers>`,
		"Rows": `<rows>{for $p in doc("Papers")//paper return <row><k>{data($p/@id)}</k>{$p/year}</row>}</rows>`,
	} {
		views[name] = filepath.Join(dir, name+".xq")
		if err := os.WriteFile(views[name], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, _ := openExample(t, Config{Views: views}, nil)
	for query, want := range map[string]string{
		`<r><all>{doc("Papers")//paper[year = 2020]}</all></r>`:                         "paper=@id n:tag=n:code",
		`<r>{for $p in doc("Papers")/papers/paper return <e>{$p/@id, $p/year}</e>}</r>`: "/r/e=@id",
		`<r>{for $p in reverse(doc("Rows")/*/*) return <e n="{$p/k/text()}"/>}</r>`:     "/r/e=@n",
		`<r>{doc("Rows")//row}</r>`:                                                            "row=k",
		`<r>{reverse(doc("Patients")//tuple)}</r>`:                                             "tuple=id",
		`<r>{doc("PatientGel")//Name/ancestor::*[1]}</r>`:                                      "Patient=@ID",
		`<r>{for $p in subsequence(doc("PatientGel")//Patient, 2) return <e>{$p/@ID}</e>}</r>`: "/r/e=@ID",
		// The records repeat, or do not show their key.
		`<r>{doc("Rows")//row, doc("Rows")//row}</r>`:                             "",
		`<r>{for $p in doc("Papers")//paper return <paper>{$p/year}</paper>}</r>`: "",
	} {
		if got := strings.Join(documentOf(t, m, query).options.Keys, " "); got != want {
			t.Errorf("%s has the keys %q, want %q", query, got, want)
		}
	}
}

func TestConfinedQueriesNameNoHistoryFile(t *testing.T) {
	m, dir := openExample(t, Config{Confined: true}, nil)
	for _, state := range []string{"", filepath.Join(dir, "other.db")} {
		w, err := m.NewWatch(t.Context(), WatchConfig{View: "Patients", State: state})
		if err == nil {
			_, err = w.Once(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if got, err := textOf(t.Context(), m, `doc-available("Patients@1"), doc-available("Patients@1?state=other.db")`, nil); got != "true false" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := m.OpenHistory(t.Context(), "Spots", ""); !errors.Is(err, ErrNoHistory) {
		t.Errorf("a view that was never watched gives %v", err)
	}
}

// Each real file is patched into the next, and xmllint judges the outcome.
func TestPatchingRealFiles(t *testing.T) {
	xmllint, dir := testenv.Program(t, "xmllint"), t.TempDir()
	canonical := func(path string) []byte {
		text, err := exec.CommandContext(t.Context(), xmllint, "--nonet", "--c14n", path).Output()
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	m, _ := openExample(t, Config{}, nil)
	read := func(path string) *Document {
		d, err := m.ReadDocument(t.Context(), path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	save := func(name string, text *bytes.Buffer, err error) string {
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, name), text.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	names := strings.Fields(`entrez/pubmed4.xml entrez/pubmed6.xml entrez/nucleotide1.xml entrez/protein.xml uniprot/P62330.xml
		uniprot/Q13639.xml pdb/3JQH.xml blast/xml_2226_blastp_001.xml blast/xml_2900_blastp_001.xml`)
	for i := range len(names) - 1 {
		paths := []string{testenv.Shared(t, "data/"+names[i]), testenv.Shared(t, "data/"+names[i+1])}
		changes, err := Diff(read(paths[0]), read(paths[1]), DiffOptions{})
		if err != nil {
			t.Fatal(err)
		}
		var text bytes.Buffer
		editScript := read(save("script.xml", &text, changes.Write(&text, XML)))
		for from, path := range paths {
			patched, err := Patch(read(path), editScript, from == 1)
			if err != nil {
				t.Fatal(err)
			}
			text.Reset()
			if !bytes.Equal(canonical(save("patched.xml", &text, patched.Write(&text, false))), canonical(paths[1-from])) {
				t.Errorf("patching %s does not give %s", path, paths[1-from])
			}
		}
	}
}
