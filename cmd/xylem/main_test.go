package main

import (
	"database/sql"
	"errors"
	"flag"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

var update = flag.Bool("update", false, "rewrite the expected output in scripts")

// TestMain puts this test program on the PATH under the name xylem.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"xylem": main})
}

// TestScripts runs testdata/script. Beside testscript's own commands, a script has $TESTDATA and:
//
//	status N xylem ARGS...   run a program that must end with exit status N
//	sqlite DATABASE SQL      run SQL, creating the database if need be
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			testdata, err := filepath.Abs("testdata")
			env.Setenv("TESTDATA", testdata)
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "sqlite": runSQL},
	})
}

func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func runSQL(ts *testscript.TestScript, _ bool, args []string) {
	db, err := sql.Open("sqlite3", ts.MkAbs(args[0]))
	ts.Check(err)
	defer db.Close()
	_, err = db.Exec(args[1])
	ts.Check(err)
}

func TestEveryHelpHasAnExample(t *testing.T) {
	for commands := []*cobra.Command{(&app{}).rootCommand()}; len(commands) > 0; commands = commands[1:] {
		command := commands[0]
		commands = append(commands, command.Commands()...)
		if command.Short == "" || !strings.Contains(command.Example, "xylem ") {
			t.Errorf("%s lacks a summary or an example", command.CommandPath())
		}
	}
}

func TestCaretStandsUnderItsCharacter(t *testing.T) {
	for _, c := range []struct {
		line          string
		column        int
		shown, before string
	}{
		{"\tab", 2, " ab", " "},
		{"김é?", 3, "김é?", "123"},
		{strings.Repeat("a", 500) + "?", 501, "..." + strings.Repeat("a", 60) + "?", strings.Repeat(" ", 63)},
	} {
		if shown, indent := excerpt(c.line, c.column); shown != c.shown || indent != len(c.before) {
			t.Errorf("%.10q: got %q and %d", c.line, shown, indent)
		}
	}
}
