package xylem

import (
	"os"

	"github.com/xylem-mediator/xylem/internal/tabular"
	"github.com/xylem-mediator/xylem/sources"
	"github.com/xylem-mediator/xylem/wrappers"
	"github.com/xylem-mediator/xylem/wrappers/file"
	"github.com/xylem-mediator/xylem/wrappers/program"
	"github.com/xylem-mediator/xylem/wrappers/relational"
	"github.com/xylem-mediator/xylem/wrappers/web"
)

// constructor makes a source from its catalog entry. It is called by Open, so it is quick and reaches nothing.
type constructor func(*sources.Entry) (wrappers.Source, error)

// sourceTypes has a line for each value of the catalog's key "type".
func sourceTypes() map[string]constructor {
	return map[string]constructor{
		"file":       newFileSource,
		"sqlite":     newSQLite,
		"store":      newStoreSource,
		"postgres":   newServer(relational.PostgreSQL),
		"mysql":      newServer(relational.MySQL),
		"clickhouse": newServer(relational.ClickHouse),
		"entrez":     web.Entrez,
		"rcsb":       web.RCSB,
		"uniprot":    web.UniProt,
		"http":       web.HTTP,
		"blast":      program.BLAST,
		"command":    program.Command,
	}
}

// builtInSources are there with no set-up. A catalog entry of the same name replaces one.
func builtInSources() []*sources.Entry {
	entrez := func(name string) *sources.Entry {
		return sources.NewEntry(name, "entrez", "", map[string]string{
			"db": name, "api_key": os.Getenv("NCBI_API_KEY"), "email": os.Getenv("NCBI_EMAIL"),
		})
	}
	return []*sources.Entry{
		entrez("PubMed"), entrez("Nucleotide"), entrez("Protein"), entrez("Gene"), entrez("Taxonomy"),
		sources.NewEntry("PDB", "rcsb", "", nil), sources.NewEntry("UniProt", "uniprot", "", nil),
	}
}

// databaseSchemes gives the type for each scheme of a database URL. The URL becomes the entry's key "dsn".
func databaseSchemes() map[string]string {
	return map[string]string{
		"postgres": "postgres", "postgresql": "postgres",
		"mysql": "mysql", "mariadb": "mysql",
		"clickhouse": "clickhouse", "clickhouses": "clickhouse",
	}
}

func newSQLite(entry *sources.Entry) (wrappers.Source, error) {
	var keys struct {
		Path sources.Path `yaml:"path,required"`
	}
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	return relational.SQLite(string(keys.Path)), nil
}

func newServer(open func(dsn string) wrappers.Source) constructor {
	return func(entry *sources.Entry) (wrappers.Source, error) {
		var keys struct {
			DSN string `yaml:"dsn,required"`
		}
		if err := entry.Decode(&keys); err != nil {
			return nil, err
		}
		return open(keys.DSN), nil
	}
}

func newFileSource(entry *sources.Entry) (wrappers.Source, error) {
	var keys struct {
		Path     sources.Path    `yaml:"path,required"`
		Format   string          `yaml:"format"`
		Encoding string          `yaml:"encoding"`
		Table    tabular.Options `yaml:",inline"`
	}
	if err := entry.Decode(&keys); err != nil {
		return nil, err
	}
	options := file.Options{Name: entry.Name, Path: string(keys.Path), Format: keys.Format, Encoding: keys.Encoding, Table: keys.Table}
	if err := options.Check(); err != nil {
		return nil, entry.Errorf("", "%w", err)
	}
	return file.New(options), nil
}
