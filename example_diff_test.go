package xylem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/xylem-mediator/xylem"
)

// Compare two results of one query.
func ExampleDiff() {
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()
	query, err := mediator.Prepare(`
		declare option xy:key "gene=@name";
		<genes>{for $name in $names return <gene name="{$name}"/>}</genes>`, "names")
	if err != nil {
		log.Fatal(err)
	}
	result := func(names ...string) *xylem.Document {
		document, err := query.Document(context.Background(), xylem.Options{Vars: map[string]any{"names": names}})
		if err != nil {
			log.Fatal(err)
		}
		return document
	}

	changes, err := xylem.Diff(result("HBB", "MB"), result("TP53", "MB", "HBB"), xylem.DiffOptions{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := changes.Report()
	if err != nil {
		log.Fatal(err)
	}
	for _, operation := range report.Operations {
		fmt.Println(operation.Op, operation.Path)
	}
	// Output: insert /genes/gene[@name='TP53']
}
