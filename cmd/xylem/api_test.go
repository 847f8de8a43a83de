package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	module  = "github.com/xylem-mediator/xylem"
	apiFile = "testdata/api.txt"
)

// TestRecordedAPI fails if an exported name outside internal, a command or a flag is gone or changed.
// To record additions: go test ./cmd/xylem -run RecordedAPI -update
func TestRecordedAPI(t *testing.T) {
	present := append(commandLines((&app{}).rootCommand()), goLines(t)...)
	slices.Sort(present)
	if *update {
		if err := os.WriteFile(apiFile, []byte(strings.Join(present, "\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	recorded, err := os.ReadFile(apiFile)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(recorded)) {
		if _, found := slices.BinarySearch(present, strings.TrimSpace(line)); !found {
			t.Errorf("removed or changed: %s", line)
		}
	}
}

func commandLines(command *cobra.Command) []string {
	prefix := "command " + command.CommandPath()
	lines := []string{prefix}
	for _, alias := range command.Aliases {
		lines = append(lines, prefix+" alias "+alias)
	}
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("%s --%s %s default %q", prefix, flag.Name, flag.Value.Type(), flag.DefValue))
		if flag.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s is --%s", prefix, flag.Shorthand, flag.Name))
		}
	})
	for _, child := range command.Commands() {
		lines = append(lines, commandLines(child)...)
	}
	return lines
}

// goLines describes the public packages from the compiler's export data.
func goLines(t *testing.T) (lines []string) {
	list := func(args ...string) []string {
		command := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
		command.Stderr = t.Output()
		output, err := command.Output()
		if err != nil {
			t.Fatal(err)
		}
		return strings.Split(strings.TrimSpace(string(output)), "\n")
	}
	public := list("-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, module+"/...")
	public = slices.DeleteFunc(public, regexp.MustCompile(`/internal(/|$)`).MatchString)
	exports := map[string]string{}
	for _, line := range list(append([]string{"-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...) {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range public {
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				for _, feature := range features(pkg.Scope().Lookup(name)) {
					lines = append(lines, "go xylem"+strings.TrimPrefix(path, module)+"."+name+feature)
				}
			}
		}
	}
	return lines
}

// features has a line for each thing about a name that a caller can rely on, so that an addition changes no line.
func features(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{" const " + spell(object.Type()) + " = " + object.Val().ExactString()}
	case *types.TypeName:
		return typeFeatures(object.Type())
	}
	return []string{" " + spell(object.Type())}
}

func typeFeatures(named types.Type) (lines []string) {
	if structure, ok := named.Underlying().(*types.Struct); ok {
		lines = append(lines, " type struct")
		for i := range structure.NumFields() {
			if field := structure.Field(i); field.Exported() {
				lines = append(lines, strings.TrimSpace("."+field.Name()+" field "+spell(field.Type())+" "+structure.Tag(i)))
			}
		}
	} else {
		// An interface is one line, since a new method breaks those who implement it.
		lines = append(lines, " type "+spell(named.Underlying()))
	}
	ofValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if method := selection.Obj(); method.Exported() {
			kind := " method "
			if ofValue.Lookup(nil, method.Name()) == nil {
				kind = " pointer method "
			}
			lines = append(lines, "."+method.Name()+kind+spell(method.Type()))
		}
	}
	return lines
}

// spell leaves out the names of parameters, which callers cannot rely on.
func spell(of types.Type) string {
	return regexp.MustCompile(`(\(|, )\w+ `).ReplaceAllString(types.TypeString(of, (*types.Package).Name), "$1")
}
