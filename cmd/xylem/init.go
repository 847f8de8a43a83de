package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/xylem-mediator/xylem/internal/example"
)

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write the demo's catalog, data and views as files to edit",
		Long:  "Write the demo's catalog, data and views into DIR, or into the working folder. No file is overwritten.",
		Example: `  xylem init lab
  cd lab && xylem query -f queries/park.xq`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := "."
			if len(args) > 0 {
				dir = args[0]
			}
			paths, err := example.Write(cmd.Context(), dir)
			if err != nil {
				return err
			}
			for _, path := range paths {
				fmt.Fprintln(a.stdout, "wrote", filepath.Join(dir, path))
			}
			_, err = fmt.Fprintln(a.stdout, "In that folder, try: xylem list, and xylem query -f queries/park.xq")
			return err
		},
	}
}
