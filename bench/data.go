//go:build unix

package main

import (
	"bufio"
	"compress/gzip"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"

	_ "github.com/mattn/go-sqlite3"
)

// All data is synthetic, and the same on every run.

// labScript makes donors with ten assays each, scattered over the table. It suits SQLite and PostgreSQL.
func labScript(donors int) string {
	numbers := func(count int) string {
		return fmt.Sprintf("WITH RECURSIVE n(i) AS (SELECT CAST(0 AS BIGINT) UNION ALL SELECT i + 1 FROM n WHERE i + 1 < %d)", count)
	}
	return fmt.Sprintf(`
		CREATE TABLE donors(id TEXT PRIMARY KEY, name TEXT NOT NULL, sex TEXT NOT NULL);
		CREATE TABLE assays(id INTEGER PRIMARY KEY, spot INTEGER, level INTEGER);
		CREATE TABLE samples(donor TEXT NOT NULL, assay INTEGER NOT NULL, volume INTEGER, PRIMARY KEY(donor, assay));
		%s INSERT INTO donors SELECT 'D' || (10000000 + i), 'Donor & kin ' || i, CASE i %% 2 WHEN 0 THEN 'F' ELSE 'M' END FROM n;
		%s INSERT INTO assays SELECT i, i * 31 %% 9973, i * 7919 %% 99991 FROM n;
		%[2]s INSERT INTO samples SELECT 'D' || (10000000 + i * 104729 %% %d), i, i * 613 %% 99989 FROM n ORDER BY 1, 2;
		ANALYZE`, numbers(donors), numbers(10*donors), donors)
}

func writeLab(path string, donors int) error {
	db, err := sql.Open("sqlite3", path+"?_sync=off")
	if err != nil {
		return err
	}
	_, err = db.Exec(labScript(donors))
	return errors.Join(err, db.Close())
}

// writePapers writes records of about 4 kB, gzipped if the path says so.
func writePapers(path string, papers int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if !strings.HasSuffix(path, ".gz") {
		return errors.Join(printPapers(file, papers), file.Close())
	}
	zipped, _ := gzip.NewWriterLevel(file, gzip.BestSpeed)
	return errors.Join(printPapers(zipped, papers), zipped.Close(), file.Close())
}

func printPapers(w io.Writer, papers int) error {
	random, out := rand.New(rand.NewPCG(1, 1)), bufio.NewWriter(w)
	vocabulary := strings.Fields("kinase heme fold binding cell assay mutant pathway receptor signal gene protein α-helix level growth yeast site model")
	words := func(count int) string {
		picked := make([]string, count)
		for i := range picked {
			picked[i] = vocabulary[random.IntN(len(vocabulary))]
		}
		return strings.Join(picked, " ")
	}
	fmt.Fprintln(out, "<papers>")
	for id := range papers {
		fmt.Fprintf(out, "<paper id=\"p%d\">\n <title>%s <i>%s</i> &amp; %s</title>\n", id, words(5), words(1), words(3))
		fmt.Fprintf(out, " <issue><journal>Journal %d</journal><year>%d</year></issue>\n <abstract>%s</abstract>\n <authors>\n", random.IntN(300), 2000+random.IntN(25), words(150))
		for range 1 + random.IntN(9) {
			fmt.Fprintf(out, "  <author><family>Family%d</family><initials>A</initials><place>%s</place></author>\n", random.IntN(50000), words(8))
		}
		fmt.Fprintf(out, " </authors>\n <terms><term>%s</term><term>%s</term></terms>\n <references>\n", words(1), words(1))
		for range random.IntN(40) {
			fmt.Fprintf(out, "  <reference to=\"p%d\"><citation>%s</citation></reference>\n", random.IntN(papers), words(7))
		}
		fmt.Fprintln(out, " </references>\n</paper>")
	}
	fmt.Fprintln(out, "</papers>")
	return out.Flush()
}
