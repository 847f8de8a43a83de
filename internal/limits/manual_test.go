package limits

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// stated returns the first two cells of each row of docs/limits.md that starts with a name of that form.
func stated(t *testing.T, form string) (names []string, values map[string]string) {
	page, err := os.ReadFile("../../docs/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	values = map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `("+form+")` \\| (\\S+) \\|").FindAllStringSubmatch(string(page), -1) {
		names, values[row[1]] = append(names, row[1]), strings.ReplaceAll(row[2], ",", "")
	}
	return names, values
}

func TestTheManualStatesEachSettingOnce(t *testing.T) {
	names, values := stated(t, "[a-z-]+")
	if !slices.Equal(names, Names()) {
		t.Errorf("the manual has %v, want %v", names, Names())
	}
	var got Limits
	for name, value := range values {
		if err := got.Set(name, value); err != nil {
			t.Error(err)
		}
	}
	if got != Default() {
		t.Errorf("the manual has %+v, want %+v", got, Default())
	}
}

func TestTheManualStatesEachFixedBound(t *testing.T) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "limits.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	file.Decls = slices.DeleteFunc(file.Decls, func(d ast.Decl) bool {
		group, ok := d.(*ast.GenDecl)
		return !ok || group.Tok != token.CONST
	})
	constants, err := new(types.Config).Check("limits", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	names, values := stated(t, `[A-Z]\w+`)
	if want := constants.Scope().Names(); !slices.Equal(slices.Sorted(slices.Values(names)), want) {
		t.Fatalf("the manual has %v, want %v", names, want)
	}
	for name, value := range values {
		got, _ := ParseSize(value)
		if want := constants.Scope().Lookup(name).(*types.Const).Val().String(); strconv.FormatInt(got, 10) != want {
			t.Errorf("the manual has %s for %s, want %s", value, name, want)
		}
	}
}

func TestACapLowersOnlyWhatWouldNotFit(t *testing.T) {
	if got := Default().within(64 << 30); got != Default() {
		t.Errorf("with room to spare: %+v", got)
	}
	if got := Default().within(400 << 20); got.MemoryBytes != 400<<20 || got.ReplyBytes != 100<<20 || got.RowBytes != 100<<20 {
		t.Errorf("within 400MB: %+v", got)
	}
}
