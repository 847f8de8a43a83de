package tabular

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// workbookOf returns a workbook whose second sheet has these rows.
func workbookOf(t testing.TB, properties, rows string) *Workbook {
	const kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type="%s/%s" Target=%q/>`, id, kinds, kind, target)
	}
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range map[string]string{
		"_rels/.rels": "<Relationships>" + relation("1", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/_rels/workbook.xml.rels": "<Relationships>" + relation("1", "worksheet", "a.xml") + relation("2", "worksheet", "/xl/b.xml") +
			relation("3", "sharedStrings", "strings.xml") + relation("4", "styles", "styles.xml") + relation("5", "chartsheet", "c.xml") +
			"</Relationships>",
		"xl/workbook.xml": `<workbook xmlns:r="` + kinds + `">` + properties +
			`<sheets><sheet name="Notes" r:id="1"/><sheet name="Chart" r:id="5"/><sheet name="Data" r:id="2"/></sheets></workbook>`,
		"xl/strings.xml": `<sst><si><t>id</t></si><si><r><t>val</t></r><r><t>ue</t></r><rPh><t>no</t></rPh></si><si><t>a_x000D_
b _x005F_x0041_</t></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="[$-407]dd\.mm\.yy\ hh:mm"/>` +
			`<numFmt numFmtId="166" formatCode="0.0 &quot;days&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>` +
			`<xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
		"xl/a.xml": "<worksheet/>",
		"xl/b.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(part, text)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	book, err := OpenWorkbook(t.Context(), bytes.NewReader(content.Bytes()), int64(content.Len()), testInput(Options{}))
	if err != nil {
		t.Fatal(err)
	}
	return book
}

const headerRow = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`

func TestCellValues(t *testing.T) {
	for cell, want := range map[string]string{
		`<c t="s"><v>2</v></c>`:                           "a\nb _x0041_",
		`<c t="inlineStr"><is><t>007</t></is></c>`:        "007",
		`<c s="2"><v>7</v></c>`:                           "007",
		`<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>`: "0.3",
		`<c><v>12345678901</v></c>`:                       "12345678901",
		`<c s="1"><v>45322</v></c>`:                       "2024-01-31",
		`<c s="3"><v>45322.75</v></c>`:                    "2024-01-31T18:00:00",
		`<c s="4"><v>2.25</v></c>`:                        "2.25",
		`<c s="5"><v>1.5</v></c>`:                         "36:00:00",
		`<c t="b"><v>1</v></c>`:                           "TRUE",
		`<c t="e"><v>#N/A</v></c>`:                        "#N/A",
		`<c s="1"/>`:                                      "~",
		`<c><f>A1</f></c>`:                                "t/Data:2: the formula in column 2 has no saved result",
		`<c t="s"><v>9</v></c>`:                           "t/Data:2: column 2 points at a text",
	} {
		book := workbookOf(t, "", headerRow+"<row><c><v>1</v></c>"+cell+"</row>")
		got := show(book.Open(t.Context(), "Data"))
		if got != "id|value / 1|"+want && (!strings.HasPrefix(want, "t/") || !strings.HasPrefix(got, want)) {
			t.Errorf("%s: got %q, want %q", cell, got, want)
		}
	}
}

func TestSheetWithTitleAndMargin(t *testing.T) {
	book := workbookOf(t, `<workbookPr date1904="1"/>`, `<row r="2"><c r="B2" t="str"><v>Title</v></c></row>
		<row r="4"><c r="B4" t="s"><v>0</v></c><c r="C4" t="s"><v>1</v></c></row>
		<row r="5"><c r="C5" s="1"><v>1</v></c></row><row r="6"><c r="B6" s="1"/></row><row r="9"><c r="B9"><v>2</v></c></row>`)
	if want := []string{"Notes", "Data"}; !slices.Equal(book.Sheets, want) {
		t.Errorf("the sheets are %q", book.Sheets)
	}
	if got, want := show(book.Open(t.Context(), "Data")), "id|value / ~|1904-01-02 / 2|~"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLongSheetStreamsAndStopsEarly(t *testing.T) {
	book := workbookOf(t, "", headerRow+strings.Repeat("<row><c><v>1</v></c></row>", 3*sampleRows))
	if rows, err := rowsOf(book.Open(t.Context(), "Data")); err != nil || len(rows) != 3*sampleRows+1 {
		t.Errorf("got %d rows, %v", len(rows), err)
	}
	table, err := book.Open(t.Context(), "Data")
	if err != nil {
		t.Fatal(err)
	}
	table.Close()
}

func FuzzSheet(f *testing.F) {
	f.Add(headerRow + `<row r="3"><c r="B3" s="3"><f/><v>1.5</v></c><c t="inlineStr"><is><t>_x0041_</t></is></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if got := show(workbookOf(t, "", rows).Open(t.Context(), "Data")); got == "" {
			t.Error("neither a header nor an error")
		}
	})
}
