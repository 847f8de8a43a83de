package xylem_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/xylem-mediator/xylem"
)

func ExampleWrapper() {
	type peptide struct {
		Sequence string `json:"sequence"`
		Lysines  int    `json:"lysines"`
	}
	counter := xylem.Wrapper{
		Inputs: map[string]xylem.Input{"sequence": {Path: "tuple/sequence", Batch: 100}},
		Call: func(_ context.Context, inputs map[string][]string, output io.Writer) error {
			fmt.Println("called with", inputs["sequence"])
			var peptides []peptide
			for _, sequence := range inputs["sequence"] {
				peptides = append(peptides, peptide{sequence, strings.Count(sequence, "K")})
			}
			return json.NewEncoder(output).Encode(peptides)
		},
		Records: "/json/tuple",
	}
	mediator, err := xylem.Open(xylem.Config{Wrappers: map[string]xylem.Wrapper{"counter": counter}})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()

	query, err := mediator.Prepare(`
		for $s in ("MKK", "GAV", "MKK")
		return doc("counter")/counter/call[input/sequence = $s]/output/tuple/lysines`)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := query.Write(context.Background(), os.Stdout, xylem.Output{}, xylem.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// called with [MKK GAV]
	// <lysines>2</lysines>
	// <lysines>0</lysines>
	// <lysines>2</lysines>
}
