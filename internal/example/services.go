package example

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/xylem-mediator/xylem/internal/standin"
)

// The files that Serve adds to the example.
const (
	ServicesCatalog = "stand-ins.yaml"
	ServicesQuery   = "proteins.xq"
)

//go:embed services
var services embed.FS

// Serve starts stand-ins for UniProt, PDB and PubMed that hold a few synthetic records. Into dir it writes a catalog
// that points at them, a table of proteins, and a query across them all.
func Serve(dir string) (*standin.Server, error) {
	server, err := standin.Start()
	if err != nil {
		return nil, err
	}
	err = fs.WalkDir(services, "services", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := services.ReadFile(path)
		switch {
		case err != nil:
			return err
		case filepath.Base(filepath.Dir(path)) == "records":
			return server.Add(path, content)
		}
		return os.WriteFile(filepath.Join(dir, entry.Name()), content, 0o644)
	})
	catalog := fmt.Appendf(nil, `sources:
  proteins: {type: file, path: proteins.csv}
  UniProt:  {type: uniprot, url: %q, rate: 1000}
  PDB:      {type: rcsb, url: %[1]q, rate: 1000}
  PubMed:   {type: entrez, db: pubmed, url: "%[1]s/entrez/eutils", rate: 1000}
`, server.URL)
	if err = errors.Join(err, os.WriteFile(filepath.Join(dir, ServicesCatalog), catalog, 0o644)); err != nil {
		return nil, errors.Join(err, server.Close())
	}
	return server, nil
}
