package qt3

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

var (
	casePattern = flag.String("case", "", "run only the cases whose names match this regular expression")
	showKnown   = flag.Bool("known", false, "report the known failures too")
	showLeftOut = flag.Bool("left-out", false, "report the cases that are left out")
	plain       = flag.Bool("plain", false, "run the cases without rewrites")
	width       = flag.Int("width", 400, "cut queries and results in reports to this many characters")
)

// suite is one run over the catalog.
type suite struct {
	*catalog
	root   string
	chosen *regexp.Regexp
	// known holds the reason for each case that is expected to fail, by "set/case".
	known map[string]string

	mutex  sync.Mutex
	counts map[string]int
}

func TestSuite(t *testing.T) {
	root := testenv.Shared(t, "qt3")
	c, err := readCatalog(filepath.Join(root, "catalog.xml"))
	if err != nil {
		t.Fatal(err)
	}
	s := &suite{catalog: c, root: root, chosen: regexp.MustCompile(*casePattern), known: knownFailures(t), counts: map[string]int{}}
	t.Cleanup(func() {
		for _, what := range slices.Sorted(maps.Keys(s.counts)) {
			t.Logf("%6d %s", s.counts[what], what)
		}
	})
	for _, set := range c.Sets {
		t.Run(set.Name, func(t *testing.T) {
			t.Parallel()
			s.runSet(t, set.Name, filepath.Join(root, set.File))
		})
	}
}

// knownFailures reads the list: a line "# reason", then a line "set/case" for each case that fails for that reason.
func knownFailures(t *testing.T) map[string]string {
	content, err := os.ReadFile("testdata/known-failures.txt")
	if err != nil {
		t.Fatal(err)
	}
	known, reason := map[string]string{}, ""
	for line := range strings.Lines(string(content)) {
		switch line = strings.TrimSpace(line); {
		case line == "":
			reason = ""
		case line[0] == '#':
			reason += line[1:]
		case reason == "":
			t.Errorf("the known failure %s has no reason", line)
		default:
			known[line] = reason
		}
	}
	return known
}

func (s *suite) count(what string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.counts[what]++
}

func (s *suite) runSet(t *testing.T, name, path string) {
	set, err := s.readSet(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range set.Cases {
		if !s.chosen.MatchString(c.Name) {
			continue
		}
		id := name + "/" + c.Name
		_, listed := s.known[id]
		switch report, excluded := (&host{testCase: c, root: s.root}).check(); {
		case excluded != "":
			if s.count("left out: " + excluded); listed || *showLeftOut {
				t.Errorf("%s is left out: it %s", id, excluded)
			}
		case report == "" && listed:
			t.Errorf("%s passes: take it off the known failures", id)
		case report == "":
			s.count("passed")
		case listed && !*showKnown:
			s.count("failed")
		default:
			s.count("failed")
			t.Errorf("FAILED %s\n%s", id, report)
		}
	}
}

// check runs a case, and says how it failed or why it is left out, if either is so.
func (h *host) check() (report, excluded string) {
	if excluded = h.exclusion(); excluded != "" {
		return "", excluded
	}
	defer func() {
		if fault := recover(); fault != nil {
			report = fmt.Sprintf("panic: %v\n%s", fault, debug.Stack())
		}
	}()
	query, err := h.query()
	if err != nil {
		return err.Error(), ""
	}
	env, err := h.dynamicContext()
	if err != nil {
		return "in the environment: " + err.Error(), ""
	}
	o := h.run(query, env, h.mediate)
	ok, err := h.holds(h.Result, o)
	if ok {
		return "", ""
	}
	// A case that expects to find no resource has passed by now, and one that expects a static error needs none.
	if h.lacked != "" && !strings.HasPrefix(h.Result.Parts[0].Code, "XPST") && (hasCode(o.err, "FODC0002") || hasCode(o.err, "FOUT1170")) {
		return "", h.lacked
	}
	report = fmt.Sprintf("query: %.*s\nwant:  %.*s\ngot:   %.*s", *width, strings.Join(strings.Fields(query), " "), *width, h.Result, *width, o)
	if err != nil {
		report += "\nwhile checking: " + err.Error()
	}
	return report, ""
}
