package file

import (
	"context"
	"regexp"

	"github.com/xylem-mediator/xylem/internal/flatfile"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

func pdbFormat() format {
	return flatFormat(flatfile.PDB, `^\s*(HEADER {4}|TITLE {5}|COMPND {4}|CRYST1 |MODEL {5}|REMARK [ \d]{3}\s|ATOM  [ \d]{5} |HETATM[ \d]{5} )`,
		".pdb", ".ent")
}

func mmCIFFormat() format {
	return flatFormat(flatfile.MMCIF, `^(\s*#[^\r\n]*)*\s*data_\S*\s+(#|_|loop_)`, ".cif", ".mmcif")
}

func fastaFormat() format {
	return flatFormat(flatfile.FASTA, `^(\s*;[^\r\n]*)*\s*>`, ".fasta", ".fa", ".faa", ".fna", ".ffn", ".frn", ".fas", ".fsa", ".pep")
}

func genBankFormat() format {
	return flatFormat(flatfile.GenBank, `^\s*(LOCUS  |\S+ +Genetic Sequence Data Bank)`, ".gb", ".gbk", ".gbff", ".genbank", ".gp", ".gpff")
}

// flatFormat is a text format whose files start as the pattern says.
func flatFormat(flat *flatfile.Format, start string, extensions ...string) format {
	return format{
		name: flat.Name, extensions: extensions,
		recognizes: func(head []byte) bool { return regexp.MustCompile(start).Match(head) },
		events: func(_ context.Context, in input, w xdm.Writer) error {
			text, err := in.text()
			if err != nil {
				return err
			}
			w.StartElement(xdm.LocalName(flat.Root))
			if err := flat.Records(text, in.Name, w); err != nil {
				return err
			}
			w.EndElement()
			return nil
		},
	}
}
