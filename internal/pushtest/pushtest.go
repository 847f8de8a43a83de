// Package pushtest checks the one rule on random tables, views and queries: push-down changes no answer.
package pushtest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
)

// words are texts that collations, padding and SQL's pattern matching confuse.
var words = []string{"", "a", "A", "a ", "ab", "Ab", "b", "B", "é", "%", "_", "O'N", "QUJD"}

// Tables are the names of the tables that a Setup must make, each with the columns id, a, b and c.
// The queries mostly treat id and b as numbers and a as text.
var Tables = []string{"T1", "T2", "T3"}

// Setup fills a database with random tables, and returns the value of --source for it.
type Setup func(t *testing.T, random *rand.Rand) (source string)

// Word returns a random tricky text.
func Word(random *rand.Rand) string { return words[random.IntN(len(words))] }

// World is a set of views and queries over the Tables.
type World struct {
	// Views are the texts of V1, V2 and so on; each may use those before it.
	Views   []string
	Queries []string
}

// ViewName names the i-th view.
func ViewName(i int) string { return "V" + strconv.Itoa(i+1) }

// NewWorld makes three views and the given number of queries.
func NewWorld(random *rand.Rand, queries int) World {
	g := &generator{Rand: random, documents: append(append([]string{}, Tables...), Tables...)}
	var world World
	for i := range 3 {
		world.Views = append(world.Views, g.view(ViewName(i)))
		g.documents = append(g.documents, ViewName(i))
	}
	for range queries {
		world.Queries = append(world.Queries, g.fill("«query»", nil, 0))
	}
	return world
}

// Open returns a mediator with the world's views over the source.
func (w World) Open(t *testing.T, source string) *xylem.Mediator {
	t.Helper()
	return w.open(t, map[string]string{"db": source})
}

func (w World) open(t *testing.T, sources map[string]string) *xylem.Mediator {
	t.Helper()
	config := xylem.Config{Sources: sources, Views: map[string]string{}}
	dir := t.TempDir()
	for i, text := range w.Views {
		config.Views[ViewName(i)] = filepath.Join(dir, ViewName(i)+".xq")
		if err := os.WriteFile(config.Views[ViewName(i)], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	mediator, err := xylem.Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = mediator.Close() })
	return mediator
}

// Describe prints a query with the views that it may use.
func (w World) Describe(query string) string {
	for i := len(w.Views) - 1; i >= 0; i-- {
		if strings.Contains(query, `"`+ViewName(i)+`"`) {
			query += "\n" + ViewName(i) + ": " + w.Views[i]
		}
	}
	return query
}

// Wrap makes a query's result one element, in which each item can be told from the next.
func Wrap(query string) string {
	return "<answer>{(" + query + ") ! <item>{.}</item>}</answer>"
}

// Answer runs a query, and returns its result as XML and the number of rows that the sources sent.
func Answer(t *testing.T, mediator *xylem.Mediator, text string, options xylem.Options) (answer string, rows int64, err error) {
	t.Helper()
	query, err := mediator.Prepare(Wrap(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	var out strings.Builder
	stats, err := query.Write(t.Context(), &out, xylem.Output{}, options)
	for _, source := range stats.Sources {
		rows += source.Rows
	}
	return strings.TrimSpace(out.String()), rows, err
}

// Check runs 60 queries in each of so many worlds, with push-down off and with each plan for nesting.
// PUSHTEST_WORLDS in the environment sets another number of worlds.
func Check(t *testing.T, worlds int, setup Setup) {
	check(t, worlds, 20, func(t *testing.T, random *rand.Rand) map[string]string {
		return map[string]string{"db": setup(t, random)}
	})
}

// check is Check for any sources by their names. At least the given percentage of queries must fetch fewer rows.
func check(t *testing.T, worlds, percentCheaper int, setup func(*testing.T, *rand.Rand) map[string]string) {
	if asked, err := strconv.Atoi(os.Getenv("PUSHTEST_WORLDS")); err == nil {
		worlds = asked
	}
	var asked, answered, cheaper int
	for seed := range worlds {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			sources := setup(t, random)
			world := NewWorld(random, 60)
			mediator := world.open(t, sources)
			for _, query := range world.Queries {
				asked++
				// Push-down may skip an error in work that proves unneeded, so only answers are compared.
				want, allRows, err := Answer(t, mediator, query, xylem.Options{NoPushdown: true})
				if err != nil {
					continue
				}
				answered++
				if compare(t, mediator, world, query, want) < allRows {
					cheaper++
				}
			}
		})
	}
	t.Logf("%d queries, %d with an answer, %d of those with fewer rows fetched", asked, answered, cheaper)
	if answered < asked/2 || cheaper < answered*percentCheaper/100 {
		t.Error("too few queries had an answer, or gained from push-down, for the test to mean much")
	}
}

// compare returns the fewest rows that any plan fetched.
func compare(t *testing.T, mediator *xylem.Mediator, world World, query, want string) int64 {
	t.Helper()
	fewest := int64(1 << 62)
	for _, nesting := range []xylem.Nesting{xylem.Auto, xylem.Decorrelate, xylem.HostVariables} {
		got, rows, err := Answer(t, mediator, query, xylem.Options{Nesting: nesting})
		if err != nil || got != want {
			t.Errorf("with nesting %s:\n%s\n got %s, %v\nwant %s", nesting, world.Describe(query), got, err, want)
			break
		}
		fewest = min(fewest, rows)
	}
	return fewest
}
