package diff

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem/internal/limits"
)

// The paper's figures are rebuilt here from what its text says of them. The names in them are made up.

// identified returns leaves that only their ID attributes can pair.
func identified(ids ...string) string {
	var leaves strings.Builder
	for _, id := range ids {
		fmt.Fprintf(&leaves, `<leaf xml:id="%s"/>`, id)
	}
	return leaves.String()
}

func expectChanges(t *testing.T, before, after string, want ...string) {
	t.Helper()
	if got := describe(must(Compare(parse(before), parse(after), Options{}, limits.Default()))); got != strings.Join(want, "\n") {
		t.Errorf("got\n%s\nwant\n%s", got, strings.Join(want, "\n"))
	}
	if got := checkExact(t, parse(before), parse(after), Options{}).Operations; len(got) != len(want) {
		t.Errorf("the script has %d operations, want %d", len(got), len(want))
	}
}

// The filmographies of the two actors are identical, so step 1 must put them off until their parents are paired.
func TestFigure3PostponesAmbiguousSubtrees(t *testing.T) {
	actor := func(first, last, titles string) string {
		return "<Actor><Name><First>" + first + "</First><Last>" + last + "</Last></Name><Movies>" + titles + "</Movies></Actor>"
	}
	const three = "<Title>Movie1</Title><Title>Movie2</Title><Title>Movie3</Title>"
	before := "<Actors>" + actor("Ann", "Lee", three) + actor("Mike", "Kim", three) + "</Actors>"
	after := "<Actors>" + actor("Ann", "Lee", "<Title>Movie4</Title><Title>Movie2</Title>") + actor("Bill", "Kim", three) + "</Actors>"
	expectChanges(t, before, after,
		`update /Actors/Actor[Name/First='Ann']/Movies/Title[1] "Movie1" "Movie4"`,
		`delete /Actors/Actor[Name/First='Ann']/Movies/Title[3]`,
		`update /Actors/Actor[Name/First='Mike']/Name/First "Mike" "Bill"`)
	if _, plain, _ := Measure(parse(before), parse(after)); plain.Operations != 3 {
		t.Errorf("plain X-tree Diff takes %d operations, and 3 in the paper, counting a subtree once", plain.Operations)
	}
}

// The paper's script is the two moves of leaves. It leaves out that the two parents then stand in the other order.
func TestFigure5FollowsMostChildren(t *testing.T) {
	expectChanges(t,
		"<r><g>"+identified("n14")+"</g><g>"+identified("n21", "n22", "n23", "n24")+"</g></r>",
		"<r><g>"+identified("n14", "n21", "n22", "n23")+"</g><g>"+identified("n24")+"</g></r>",
		"move /r/g[1]/leaf /r/g[1]/leaf[@xml:id='n14']",
		"move /r/g[1] /r/g[2]",
		"move /r/g[2]/leaf[@xml:id='n24'] /r/g[2]/leaf")
}

// Problem 1: the first child to arrive pairs the wrong parents, which costs three moves where two will do.
var figure6 = [2]string{
	"<r><g>" + identified("n11", "n12", "n13", "n14") + "</g><g>" + identified("n24") + "</g></r>",
	"<r><g>" + identified("n11") + "</g><g>" + identified("n12", "n13", "n14", "n24") + "</g></r>",
}

func TestProblem1OrderOfVisitsDoesNotDecide(t *testing.T) {
	before, after := parse(figure6[0]), parse(figure6[1])
	m := must(newMatching(before, after, Options{}, true, limits.Default()))
	m.run()
	if got := m.strayLeaves(); got != 2 {
		t.Errorf("%d leaves change their parent, want 2", got)
	}
	checkExact(t, before, after, Options{})
}

func (m *matching) strayLeaves() (count int) {
	for o := range id(len(m.old.nodes)) {
		if m.old.at(o).QName().Local == "leaf" && m.strays(o) {
			count++
		}
	}
	return count
}

// Figure 9 starts from the wrong pairs of problem 1, and gives P#, N# and the fittest node.
func TestFigure9Tuning(t *testing.T) {
	m := plainMatching(parse(figure6[0]), parse(figure6[1]), limits.Default().Meter(""))
	const old15, old25, new18, new25 = 2, 7, 2, 4
	m.pairRoots()
	m.pairIdentities()
	m.pair(old15, new18)
	m.pair(old25, new25)
	if positive, negative := m.consistency(old15); positive != 1 || negative != 3 {
		t.Errorf("τ15 has P# %d and N# %d, want 1 and 3", positive, negative)
	}
	if positive, negative := m.consistency(old25); positive != 1 || negative != 0 {
		t.Errorf("τ25 has P# %d and N# %d, want 1 and 0", positive, negative)
	}
	if got := m.fittest(old15, func(n id) bool { return n != new18 }); got != (vote{new25, 3}) {
		t.Errorf("the fittest node and value of τ15 are %v, want τ'25 and 3", got)
	}
	m.tune()
	if m.old.nodes[old15].partner != new25 || m.old.nodes[old25].partner != new18 || m.strayLeaves() != 2 {
		t.Errorf("tuning did not swap the partners: %d leaves change their parent", m.strayLeaves())
	}
}

// Problem 2: one heavy child outweighs three light ones, which costs three moves where one will do.
func TestProblem2CountsChildrenNotWeights(t *testing.T) {
	heavy := `<c xml:id="n5">` + identified("n1", "n2", "n3", "n4") + "</c>"
	expectChanges(t,
		"<a><b>"+heavy+"</b><b>"+identified("n7", "n8", "n9")+"</b></a>",
		"<a><b>"+heavy+identified("n7", "n8", "n9")+"</b></a>",
		"delete /a/b[1]",
		"move /a/b[1]/c /a/b/c")
}

// One subtree turns up four times, under parents of other names: the first is a move, the others are copies.
func TestFigure8MovesThenCopies(t *testing.T) {
	subtree := "<s>" + strings.Repeat("<v>1</v>", bulky/2) + "</s>"
	expectChanges(t,
		"<r><a>"+subtree+"</a><b/></r>",
		"<r><c>"+subtree+subtree+"</c><d>"+subtree+subtree+"</d></r>",
		"delete /r/a", "delete /r/b",
		"insert /r/c", "move /r/a/s /r/c/s[1]", "copy /r/a/s /r/c/s[2]",
		"insert /r/d", "copy /r/a/s /r/d/s[1]", "copy /r/a/s /r/d/s[2]")
}
