package program_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/standin/rig"
	"github.com/xylem-mediator/xylem/internal/testenv"
)

func command(t *testing.T, keys string) *rig.Rig {
	testenv.Program(t, "sh")
	r := rig.New(t)
	r.Sources["tool"] = "type: command, " + keys
	return r
}

func TestInputsStayText(t *testing.T) {
	r := command(t, `args: [printf, '%s\n', "{a}", "x{b}y"], inputs: {a: {}, b: {default: "{a}"}}, format: text, records: //line`)
	r.Expect(`doc("tool")/tool/call[input/a = "$(echo no); `+"`echo no`"+` * <'"]/output/line/string()`, "$(echo no); `echo no` * &lt;' x{a}y")
	r.Expect(`doc("tool")//call[input/a = -1.5][input/b = "-v"]`,
		"<call><input><a>-1.5</a><b>-v</b></input><output><line>-1.5</line><line>x-vy</line></output></call>")
	r.Fails(`doc("tool")//call[input/a = "--help"]`, "would be read as an option")
	r.Expect(`doc("tool")//call[input/a = "2" or input/a = "1" and input/b = "3"]/string(input)`, "13 2{a}")
	r.Fails(`doc("tool")//call[input/a = "2" or input/b = "3"]`, `needs the input "a"`)
	r.Fails(`doc("tool")//call[input/a > "2"]`, `needs the input "a"`)
	r.Fails(`xy:search("tool", "a")`, "has no search")

	r.Sources["tool"] = `type: command, args: [sh, -c, "echo {a}"], inputs: {a: {}}`
	r.Fails("1", "part of a shell's script")
	r.Sources["tool"] = `type: command, args: ["{a}"], inputs: {a: {}}`
	r.Fails("1", "cannot be an input")
}

func TestADefaultNeverHidesACondition(t *testing.T) {
	r := command(t, `args: [echo, "{n}"], inputs: {n: {default: "3"}}, format: text`)
	for _, r.Options.NoPushdown = range []bool{false, true} {
		r.Expect(`string(doc("tool"))`, "33")
		if r.Expect(`doc("tool")//call[input/n = 5]//line/string()`, "5"); r.Warnings != "" {
			t.Error(r.Warnings)
		}
		r.Expect(`count(doc("tool")//call[input/n > 5])`, "0")
		r.Has(r.Warnings, `the input "n", which has its default "3"`)
		r.Fails(`doc("tool")//call[input/n = 5]/following-sibling::call`, "cannot be read whole")
	}
}

func TestEachDistinctCallRunsOnceAndOrderIsKept(t *testing.T) {
	r := command(t, `args: [sh, -c, 'echo run >> runs; tr a-z A-Z'], stdin: "{word}", inputs: {word: {}}, format: text`)
	const query = `for $w in ("b", "a", "b", "c", "a") return string(doc("tool")/tool/call[input/word = $w]/output)`
	r.Has(r.Explain(query), `sh -c 'echo run >> runs; tr a-z A-Z' <<< '{$1}'`)
	if _, err := os.Stat(filepath.Join(r.Dir, "runs")); err == nil {
		t.Error("explain ran the program")
	}
	r.Expect(query, "B A B C A")
	r.Expect(`let $all := (1 to 2000) ! string() return doc("tool")//call[input/word = $all][input/word = $all][input/word = "7"]/string(output)`, "7")
	if runs := strings.Count(rig.Read(t, filepath.Join(r.Dir, "runs")), "run"); runs != 3+1 {
		t.Errorf("%d runs", runs)
	}
}

func TestBatchedInputBecomesArguments(t *testing.T) {
	r := command(t, `args: [sh, -c, 'for id; do echo ">$id $#"; done', sh, "{id}"], inputs: {id: {path: record/id, batch: 3}}, format: fasta, records: //record`)
	r.Expect(`for $id in ("d", "b", "a", "c") return doc("tool")//record[id = $id]/concat(id, description)`, "d3 b3 a3 c1")
}

func TestProgramThatFailsFailsTheQuery(t *testing.T) {
	t.Setenv("TOOL_TOKEN", "s3cr3t-t0ken")
	for keys, want := range map[string]string{
		`args: [sh, -c, 'echo "<a/>"; echo "bad $1" >&2; exit 3', sh, "${TOOL_TOKEN}"]`: "tool: sh ended with status 3: bad ***",
		`args: [sleep, 60], timeout: 50ms`:                                              "stopped at its timeout of 50ms",
		`args: [./absent]`:                                                              "the program ./absent was not found",
		`args: [echo, plain]`:                                                           "give the source a format",
		`args: [echo, "<a><b></a>"]`:                                                    "the output of echo:1",
	} {
		command(t, keys).Fails(`doc("tool")//output`, want)
	}
	command(t, `args: [sh, -c, "exit 1"], success: [0, 1]`).Expect(`doc("tool")//output`, "<output/>")
	r := command(t, `args: ["yes"]`)
	r.Config.Limits = map[string]string{"reply-bytes": "1KB"}
	r.Fails(`doc("tool")//output`, "reply-bytes")
}
