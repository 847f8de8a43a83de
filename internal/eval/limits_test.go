package eval_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/xylem-mediator/xylem/internal/eval"
	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func TestDeepRecursion(t *testing.T) {
	wide := strings.Repeat("1 * (", 100) + "local:f($n - 1)" + strings.Repeat(")", 100)
	for query, want := range map[string]string{
		`declare function local:f($n) { if ($n = 0) then 0 else 1 + local:f($n - 1) }; local:f(150000)`:                             "150000",
		`declare function local:f($n) { if ($n = 0) then 1 else ` + wide + ` }; local:f(3000)`:                                      "1",
		`declare function local:f($n) { if ($n = 0) then () else (local:f($n - 1), $n) }; sum(local:f(100000))`:                     "5000050000",
		`declare function local:f($n) as xs:integer { if ($n = 0) then 7 else local:f($n - 1) }; local:f(500000)`:                   "7",
		`declare function local:f($n) as xs:integer* { if ($n = 0) then () else ($n, local:f($n - 1)) }; count(local:f(500000))`:    "500000",
		`declare function local:f($n, $all) { if ($n = 0) then $all else local:f($n - 1, ($all, $n)) }; count(local:f(300000, ()))`: "300000",
		`let $f := function($f, $n) { if ($n = 0) then 7 else $f($f, $n - 1) } return $f($f, 300000)`:                               "7",
	} {
		if got := (sources{}).answer(t, query, false); got != want {
			t.Errorf("%.200s\ngot %s, want %s", query, got, want)
		}
	}
}

func TestLimitsGivePlainErrorsThatCannotBeCaught(t *testing.T) {
	bounds := map[string]string{"recursion": "20000", "tail-calls": "100000", "memory-bytes": "24MB"}
	for _, c := range [][3]string{
		{"recursion", `declare function local:f($n) { 1 + local:f($n + 1) };`, `local:f(0)`},
		{"recursion", `declare function local:f($n) { <a>{ local:f($n + 1) }</a> };`, `local:f(0)`},
		{"recursion", `declare function local:f($n) { for-each($n, local:f#1) };`, `local:f(0)`},
		{"recursion", ``, `fold-left(1 to 50000, abs#1, function($f, $n) { $f(?) })(1)`},
		{"tail-calls", `declare function local:f($n) { local:f($n + 1) };`, `local:f(0)`},
		{"memory-bytes", ``, `sort(1 to 3000000000)`},
		{"memory-bytes", ``, `for $i in 1 to 3000000000 order by -$i return $i`},
		{"memory-bytes", ``, `for $i in 1 to 3000000000 group by $i return $i`},
		{"memory-bytes", ``, `<a>{ (1 to 3000000000) ! <b/> }</a>/b`},
		{"memory-bytes", ``, `fold-left(1 to 60, "text", function($s, $n) { $s || $s })`},
		{"memory-bytes", ``, `fold-left(1 to 60, 1, function($s, $n) { ($s, $s) })`},
		{"memory-bytes", ``, `fold-left(1 to 60, <a>text</a>, function($e, $n) { <a>{ string($e), string($e) }</a> })`},
	} {
		small := limits.Default()
		if err := small.Set(c[0], bounds[c[0]]); err != nil {
			t.Fatal(err)
		}
		_, err := run(t.Context(), sources{}.compile(t, c[1]+`try { `+c[2]+` } catch * { 0 }`, false), eval.Env{Limits: small})
		if exceeded, ok := errors.AsType[*limits.Exceeded](err); !ok || exceeded.Setting != c[0] {
			t.Errorf("%s\ngot %v, want the limit %s", c[2], err, c[0])
		}
	}
}

func TestCancellationStopsEveryLoop(t *testing.T) {
	for _, query := range []string{
		`sum(1 to 300000000000)`,
		`every $i in 1 to 300000000000 satisfies $i > 0`,
		`count((1 to 300000000000)[. < 0])`,
		`0.5 = (1 to 300000000000)`,
		`declare function local:f($n) { if ($n = 0) then 0 else local:f($n - 1) + local:f($n - 1) }; local:f(80)`,
		`let $d := <r>{ (1 to 5000) ! <a/> }</r> return count($d/a[following::a[preceding::a[following::b]]])`,
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		if _, err := run(ctx, sources{}.compile(t, query, false), eval.Env{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s\ngot %v", query, err)
		}
		cancel()
	}
}

func TestTheEnvironment(t *testing.T) {
	program := sources{}.compile(t, `declare variable $n as xs:integer external; declare variable $m external := 5;
		if ($n > 0) then $n + $m else . * .`, false)
	asked := 0
	env := eval.Env{ContextItem: func() (xdm.Item, error) { asked++; return xdm.Integer(3), nil }}
	for _, c := range []struct {
		n, want string
		asked   int
	}{{"2", "7", 0}, {"0", "9", 1}} {
		env.Vars = map[xdm.QName]xdm.Sequence{{Local: "n"}: {xdm.Untyped(c.n)}}
		if got, err := run(t.Context(), program, env); got != c.want || asked != c.asked {
			t.Errorf("with $n = %s: got %s (error: %v), and asked for the context item %d times", c.n, got, err, asked)
		}
	}
	if _, err := run(t.Context(), program, eval.Env{}); err == nil || !strings.Contains(err.Error(), "--var n=VALUE") {
		t.Errorf("without $n: %v", err)
	}
}

func TestErrorsPointAtTheirExpression(t *testing.T) {
	_, err := run(t.Context(), sources{}.compile(t, "for $x in (1, 2)\nreturn <a>{ upper-case($x) }</a>", false), eval.Env{})
	if want := `query:2:24: XPTY0004: argument 1 of upper-case() must be xs:string?, not xs:integer "1"`; err == nil || err.Error() != want {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

func TestAProgramRunsOnManyGoroutines(t *testing.T) {
	program := sources{}.compile(t, sample+`for $k in ("x", "y") order by $k descending return <k>{ count($d//a[@k = $k]) }</k>`, false)
	var runs sync.WaitGroup
	for range 8 {
		runs.Go(func() {
			if got, err := run(t.Context(), program, eval.Env{}); got != "<k>2</k> <k>4</k>" {
				t.Errorf("got %s (error: %v)", got, err)
			}
		})
	}
	runs.Wait()
}
