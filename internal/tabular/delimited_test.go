package tabular

import (
	"encoding/csv"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/xylem-mediator/xylem/internal/limits"
)

func testInput(options Options) Input {
	return Input{Options: options, Name: "t", Limits: limits.Default(), Warn: func(string) {}}
}

// rowsOf returns the header and the rows, with ~ for a missing value.
func rowsOf(table *Table, err error) ([][]string, error) {
	if err != nil {
		return nil, err
	}
	defer table.Close()
	all := make([]int, len(table.Columns))
	for i := range all {
		all[i] = i
	}
	rows := [][]string{table.Columns}
	for {
		cells, err := table.Next(all)
		if cells == nil {
			return rows, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			if row[i] = cell.Text; cell.Null {
				row[i] = "~"
			}
		}
		rows = append(rows, row)
	}
}

func show(table *Table, err error) string {
	rows, err := rowsOf(table, err)
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Join(row, "|"))
	}
	return strings.Join(lines, " / ")
}

func read(text string, options Options) string {
	return show(OpenDelimited(iotest.HalfReader(strings.NewReader(text)), ',', testInput(options)))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const want = "id|gene name|n / 007|SEPT2|1E10 / 02134|a,b;c|~"
	for name, text := range map[string]string{
		"clean":               "id,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"no last line ending": "id,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",",
		"CRLF and Ctrl-Z":     "id,gene name,n\r\n007,SEPT2,1E10\r\n02134,\"a,b;c\",\r\n\x1a",
		"CR":                  "id,gene name,n\r007,SEPT2,1E10\r02134,\"a,b;c\",\r",
		"semicolons":          "id;gene name;n\n007;SEPT2;1E10\n02134;\"a,b;c\";\n",
		"tabs":                "id\tgene name\tn\n007\tSEPT2\t1E10\n02134\ta,b;c\t\n",
		"sep line":            "sep=:\nid:gene name:n\n007:SEPT2:1E10\n02134:a,b;c:\n",
		"all quoted":          "\"id\",\"gene name\",\"n\"\n\"007\",\"SEPT2\",\"1E10\"\n\"02134\",\"a,b;c\",\"\"\n",
		"title":               "Genes\nid,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"title with a comma":  "Genes, 2024\nid,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"title with a quote":  "\"Our\" genes\nid,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"padded title":        "Genes,,\nid,gene name,n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"block of notes":      "Genes;;\nExported;2024-01-31;\n;;\nid;gene name;n\n007;SEPT2;1E10\n02134;\"a,b;c\";\n",
		"metadata":            strings.Repeat("##INFO=<a,b,c>\r\n", 9000) + "id\tgene name\tn\n007\tSEPT2\t1E10\n02134\ta,b;c\t\n",
		"empty rows":          "\n\nid,gene name,n\n\n007,SEPT2,1E10\n,,\n \n02134,\"a,b;c\",\n,,\n",
		"spaced headers":      " id ,gene\u00A0 name , n\n007,SEPT2,1E10\n02134,\"a,b;c\",\n",
		"spaced delimiters":   "id, gene name, n\n007, SEPT2, 1E10\n02134, \"a,b;c\", \n",
		"spaced but quotes":   "id, gene name, n\n007, SEPT2, 1E10\n02134,\"a,b;c\", \n",
		"trailing delimiters": "id,gene name,n\n007,SEPT2,1E10,\n02134,\"a,b;c\",,\n",
	} {
		if got := read(text, Options{}); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"a,,a,a_2,\n1,2,3,4,5\n", Options{}, "a|column2|a_3|a_2|column5 / 1|2|3|4|5"},
		{",v\n0,x\n", Options{}, "column1|v / 0|x"},
		{"id,\nP1,2\n", Options{}, "id|column2 / P1|2"},
		{"a,b\n\"\", x \n1,2\n", Options{}, "a|b / | x  / 1|2"},
		{"a,b\n5\" disk,\"x\r\ny\"\n", Options{}, "a|b / 5\" disk|x\ny"},
		{"a\tb\n\"Big\" data\t2\n", Options{}, "a|b / \"Big\" data|2"},
		{"name\nA\nB;C\nD\n", Options{}, "name / A / B;C / D"},
		{"a;b\n1,5;2,5\n3,5;4,5\n", Options{}, "a|b / 1,5|2,5 / 3,5|4,5"},
		{"Counts\ngene,2019,2020\nTP53,1,2\n", Options{}, "gene|2019|2020 / TP53|1|2"},
		{"a,b\n", Options{}, "a|b"},
		{"1,2\n3,4\n", Options{Header: new(false)}, "column1|column2 / 1|2 / 3|4"},
		{"x,y\na,b\n#1\n1,2\n", Options{Skip: new(1), Comment: "#"}, "a|b / 1|2"},
		{"a,b\n\"1,2\"\n", Options{Quotes: new(false)}, "a|b / \"1|2\""},
		{"a,b,c\n 1 ,NA\n", Options{Pad: true, Trim: true, Missing: []string{"NA"}}, "a|b|c / 1|~|~"},
		{
			"n;d;t\n-1.234,5;1.2.2024;a,b\n", Options{Spelling: Spelling{Decimal: ",", Thousands: ".", Date: "DD.MM.YYYY"}},
			"n|d|t / -1234.5|2024-02-01|a,b",
		},
		{"d,e\n2/1/24 9:05,2/1/24\n", Options{Columns: map[string]Spelling{"d": {Date: "M/D/YY hh:mm"}}}, "d|e / 2024-02-01T09:05:00|2/1/24"},
	} {
		if got := read(c.text, c.options); got != c.want {
			t.Errorf("%q: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestFaultsNameTheLineAndTheOption(t *testing.T) {
	for _, c := range []struct {
		text         string
		options      Options
		want, option string
	}{
		{"a,b\n\"x\ny\",2\n1,2,3\n", Options{}, "t:4: this row has 3 cells", "delimiter"},
		{"a,b\r1,2\r3\r", Options{}, "t:3: this row has 1 cell", "pad"},
		{"a,b\n1,2,3\n4,5,6\n", Options{}, "t:2: this row has 3 cells", "skip"},
		{"v\n1,5\n2,5\n", Options{}, "t:2: this row has 2 cells", "delimiter"},
		{"a,b\n1,2\n3,\"4\n5,6\n", Options{}, "t:3: a quotation mark is never closed", "quotes"},
		{"name;weight, kg\nA;1,5\n", Options{}, "t:1: both ',' and ';'", "delimiter"},
		{"a,b\n1,\x0b\n", Options{}, `t:2: the column "b" holds U+000B`, ""},
		{"\n\n", Options{}, "t: the table is empty", ""},
		{"d\n31.2.2024\n", Options{Columns: map[string]Spelling{"d": {Date: "DD.MM.YYYY"}}}, `t:2: "31.2.2024" in the column "d"`, "missing"},
		{"born\n1\n", Options{Columns: map[string]Spelling{"bron": {Decimal: ","}}}, `t: the catalog describes a column "bron"`, `"born"`},
	} {
		if got := read(c.text, c.options); !strings.HasPrefix(got, c.want) || !strings.Contains(got, c.option) {
			t.Errorf("%q: got %s", c.text, got)
		}
	}
}

func TestDoubtsAreAnnounced(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n":                 "",
		"Title\na,b\n1,2\n":          "t:2: this line is taken for the header",
		"Who,,What\na,b,c\n1,2,3\n":  "t:2: this line is read as data, but looks like a header",
		"a,b\nx,2\nTotal,2\n\n":      "t:3: the last row looks like a total",
		"a,b\ntotal,2\npartial,1\n":  "",
		"##x\n##y\na,b\n1,2\n":       "t:3: this line is taken for the header",
		"q1,9.5,3\nq2,8,1\n":         "t:1: this line is taken for the header, but looks like data",
		"gene,2019,2020\nTP53,1,2\n": "",
		"id,mass\n,kg\nA,1\nB,2\n":   "t:2: this line is read as data, but looks like a row of units",
		"id,mass\nC,NA\nA,1\nB,2\n":  "",
		"a,b\n1,2\n\uFEFFa,b\n3,4\n": "t:3: this line repeats the header",
		"a\tb\nx\t1\n\"\t2\n\"\t3\n": "t:3: a quoted value runs over several lines",
		"a\tb\n\"x\ny\"\t1\n":        "",
	} {
		in, got := testInput(Options{}), ""
		in.Warn = func(message string) { got += message }
		if _, err := rowsOf(OpenDelimited(strings.NewReader(text), ',', in)); err != nil || !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

// The standard library writes tables of several blocks, whose cells are cut by the blocks' ends.
func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", `"`, ",", ";", "\t", "\n", " ", "007"}
	for _, delimiter := range ",;\t" {
		want := [][]string{{"a", "b", "c"}}
		for range 8000 {
			row := []string{"x", "y", "z"}
			for range random.IntN(16) {
				at := random.IntN(len(row))
				row[at] = pieces[random.IntN(len(pieces))] + row[at] + pieces[random.IntN(len(pieces))]
			}
			want = append(want, row)
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = delimiter, delimiter == ';'
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		got, err := rowsOf(OpenDelimited(strings.NewReader(text.String()), ',', testInput(Options{})))
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%q: %d rows of %d, %v", delimiter, len(got), len(want), err)
		}
	}
}

func FuzzDelimited(f *testing.F) {
	f.Add("sep=;\nTitle;;\n\na;\"b\"\"\";c\r\n1; 2;\"x\ny\"\r")
	f.Fuzz(func(t *testing.T, text string) {
		rows, _ := rowsOf(OpenDelimited(strings.NewReader(text), ',', testInput(Options{})))
		if len(rows) > 0 && len(slices.Compact(slices.Sorted(slices.Values(rows[0])))) != len(rows[0]) {
			t.Errorf("the names %q are not distinct", rows[0])
		}
	})
}
