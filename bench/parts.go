//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/xylem-mediator/xylem/bench/internal/measure"
)

const (
	saxonJar = "/usr/share/java/Saxon-HE.jar"
	basexJar = "/usr/share/java/basex.jar"
	papers   = 25_000
	donors   = 100_000
)

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// peers runs each query over an XML file.
func (b *bench) peers() {
	b.printf("| Query | xylem | Saxon | Saxon, warm JVM | BaseX |\n|---|---|---|---|---|\n")
	var rows []chartRow
	for _, name := range []string{"count", "extract", "filter", "group", "join"} {
		file, query := b.data("papers.xml", papers, writePapers), b.query(name)
		if name == "count" {
			file = b.data("few.xml", 3, writePapers)
		}
		own := b.time(name, b.runs, b.xylem, "query", "-f", query, "--context", file)
		var saxon, warm, basex measure.Sample
		if exists(saxonJar) {
			command := []string{"java", "-Xmx8g", "-cp", saxonJar, "net.sf.saxon.Query", "-strip:none", "!omit-xml-declaration=yes"}
			saxon = b.time(name, b.runs, append(command, "-q:"+query, "-s:"+file)...)
			// Saxon would read a file given with -s only once for all rounds.
			text, err := os.ReadFile(query)
			b.fail(err)
			warm = b.lastRepeat(b.time("", 1, append(command, fmt.Sprintf("-qs:doc(%q) ! %s", file, text), "-t", "-repeat:4")...))
		}
		if exists(basexJar) {
			basex = b.time(name, b.runs, "java", "-Xmx8g", "-Dorg.basex.path="+b.folder, "-cp", basexJar, "org.basex.BaseX", "-w", "-sindent=no", "-i", file, query)
		}
		b.printf("| %s | %s | %s | %s | %s |\n", name, withMemory(own), withMemory(saxon), seconds(warm), withMemory(basex))
		rows = append(rows, chartRow{name, []time.Duration{own.Time, saxon.Time, warm.Time, basex.Time}})
	}
	b.printf("\n")
	if b.chart != "" && b.err == nil {
		b.fail(os.WriteFile(b.chart, []byte(chart([]string{"xylem", "Saxon", "Saxon, warm JVM", "BaseX"}, rows)), 0o600))
	}
}

// lastRepeat reads from Saxon's log how long its last round took, reading the file included.
func (b *bench) lastRepeat(s measure.Sample) measure.Sample {
	rounds := regexp.MustCompile(`Execution time: .*?([\d.]+)ms`).FindAllStringSubmatch(s.Log, -1)
	if len(rounds) == 0 {
		b.fail(fmt.Errorf("no times in Saxon's log: %s", s.Log))
		return measure.Sample{}
	}
	milliseconds, _ := strconv.ParseFloat(rounds[len(rounds)-1][1], 64)
	return measure.Sample{Time: time.Duration(milliseconds * float64(time.Millisecond))}
}

// nesting sets the two plans for nested FLWORs side by side, as table 1 of the mediator paper does.
func (b *bench) nesting() {
	lab := b.data("lab.db", donors, writeLab)
	b.printf("| Donors asked for | Decorrelated | Host variables | xylem's choice | sqlite3, bare rows |\n|---|---|---|---|---|\n")
	for _, c := range [][3]string{
		{"one", `[@id = "D10000000"]`, "AND d.id = 'D10000000'"}, {"50", `[@id < "D10000100"]`, "AND d.id < 'D10000100'"}, {"all", "", ""},
	} {
		b.printf("| %s |", c[0])
		for _, plan := range []string{"decorrelate", "host-variables", "auto"} {
			b.printf(" %s |", withMemory(b.time("donors "+c[0], b.runs, append(b.overLab(lab, c[1]), "--nesting", plan)...)))
		}
		var floor measure.Sample
		if _, err := exec.LookPath("sqlite3"); err == nil {
			floor = b.time("", b.runs, "sqlite3", lab, fmt.Sprintf(`SELECT id, name FROM donors d WHERE sex = 'F' %s ORDER BY id;
				SELECT d.id, spot, level, volume FROM donors d JOIN samples s ON s.donor = d.id JOIN assays a ON a.id = s.assay
				WHERE sex = 'F' %[1]s ORDER BY d.id, s.assay`, c[2]))
		}
		b.printf(" %s |\n", seconds(floor))
	}
	b.printf("\n")
}

func (b *bench) overLab(source, predicate string) []string {
	return []string{b.xylem, "query", `doc("Donors")/Donors/Donor` + predicate, "--source", "lab=" + source, "--view", "Donors=" + b.query("Donors")}
}

// growth runs the same work on a tenth of the data and on all of it.
func (b *bench) growth() {
	b.printf("| Work | A tenth | All | Time grows | Cores busy |\n|---|---|---|---|---|\n")
	row := func(work string, command func(prefix string, tenths int) []string) {
		small, large := b.time("", b.runs, command("tenth-", 1)...), b.time("", b.runs, command("all-", 10)...)
		b.printf("| %s | %s | %s | %.1f times | %.1f |\n", work, withMemory(small), withMemory(large),
			large.Time.Seconds()/small.Time.Seconds(), large.CPU.Seconds()/large.Time.Seconds())
	}
	overFile := func(query, file string) func(string, int) []string {
		return func(prefix string, tenths int) []string {
			return []string{b.xylem, "query", "-f", b.query(query), "--context", b.data(prefix+file, papers/2*tenths, writePapers)}
		}
	}
	for _, name := range []string{"extract", "filter", "group", "join"} {
		row(name, overFile(name, "papers.xml"))
	}
	row("extract, gzipped", overFile("extract", "papers.xml.gz"))
	row("a collection of gzipped files", func(prefix string, tenths int) []string {
		for i := range 4 * tenths {
			b.data(fmt.Sprintf("%spart%d.xml.gz", prefix, i), papers/8, writePapers)
		}
		return []string{b.xylem, "query", `count(collection("` + filepath.Join(b.folder, prefix) + `part*.xml.gz")//paper[issue/year = 2001])`}
	})
	row("all donors from SQLite", func(prefix string, tenths int) []string {
		return b.overLab(b.data(prefix+"lab.db", donors/4*tenths, writeLab), "")
	})
}
