package xregex

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// FuzzEnginesAgree requires that every valid pattern compiles, and that both engines say the same of whether it matches.
func FuzzEnginesAgree(f *testing.F) {
	f.Add(`^(a|b)+?[\w-[c-e]]{1,2}\p{Lu}$`, "", "abxA")
	f.Add(`é (?:[^-a]|\.)*`, "ix", "É.b😀")
	f.Add(`(a)\1$`, "m", "aa\n")
	f.Add(`\W+`, "", "a, b")
	f.Add(`a.b`, "q", "a.b a.b")
	f.Fuzz(func(t *testing.T, pattern, flags, text string) {
		if !utf8.ValidString(pattern+" "+text) || strings.ContainsRune(text, utf8.RuneError) || len(pattern) > 60 {
			return
		}
		r := request{pattern, flags, time.Second}
		translated, err := r.translate()
		if err != nil {
			return
		}
		chosen, err := r.engineFor(translated)
		if err != nil {
			t.Fatal(err)
		}
		translated.backtracks = true
		other, err := r.engineFor(translated)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := chosen.Matches(text)
		if want, err := other.Matches(text); err == nil && got != want {
			t.Fatalf("%T says %v, the backtracking engine %v", chosen, got, want)
		}
	})
}

func TestOffsetsAreInBytesOnEveryEngine(t *testing.T) {
	for pattern, want := range map[string][][]int{
		`[é-ë]+`:    {{4, 8}, {9, 13}},
		`\P{L}`:     {{0, 4}, {8, 9}},
		`éé`:        {{4, 8}, {9, 13}},
		`(é)é(x)?`:  {{4, 8, 4, 6, -1, -1}, {9, 13, 9, 11, -1, -1}},
		`(é)\1(x)?`: {{4, 8, 4, 6, -1, -1}, {9, 13, 9, 11, -1, -1}},
	} {
		re, err := Compile(pattern, "", time.Second)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := re.FindAll("😀éé éé"); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v, want %v", pattern, got, err, want)
		}
	}
}

func TestRunawayBacktrackingEndsAtTheLimit(t *testing.T) {
	re, err := Compile(`^(a+)+\1$`, "", 50*time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	_, err = re.Matches(strings.Repeat("a", 100) + "b")
	if _, ok := errors.AsType[*limits.Exceeded](err); !ok {
		t.Errorf("got %v, want a limit", err)
	}
}

func TestDeepNestingIsAnError(t *testing.T) {
	for _, opening := range []string{"(", "[a-"} {
		if _, err := Compile(strings.Repeat(opening, 1_000_000), "", 0); err == nil || !strings.Contains(err.Error(), "too deeply") {
			t.Errorf("%s: got %v", opening, err)
		}
	}
}

func TestOnlyRepeatingNothingIsBounded(t *testing.T) {
	for pattern, refused := range map[string]bool{
		`(((a?){1000}){1000}){1000}`: true, `b(^|a){999999999}`: true, `(a?){2000}`: false, `((a?b){99999}){99999}`: false,
	} {
		if _, err := Compile(pattern, "", time.Minute); (err != nil) != refused {
			t.Errorf("%s: got %v", pattern, err)
		}
	}
}
