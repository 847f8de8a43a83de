package xylem_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/xylem-mediator/xylem"
)

// Open a catalog, prepare a query once, and write its result in a format.
func Example() {
	mediator, err := xylem.Open(xylem.Config{Sources: map[string]string{"samples": "internal/example/files/samples.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()

	query, err := mediator.Prepare(`
		declare variable $tissue external;
		for $sample in doc("samples")/samples/tuple
		where $sample/tissue = $tissue
		return <row>{$sample/barcode, $sample/patient}</row>`)
	if err != nil {
		log.Fatal(err)
	}
	options := xylem.Options{Vars: map[string]any{"tissue": "liver"}}
	if _, err := query.Write(context.Background(), os.Stdout, xylem.Output{Format: xylem.CSV}, options); err != nil {
		log.Fatal(err)
	}
	// Output:
	// barcode,patient
	// 007,P01
	// 013,P02
}

// A cursor works only as far as it is asked to.
func ExampleQuery_Items() {
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()
	query, err := mediator.Prepare(`for $n in 1 to 1000000000 return <square of="{$n}">{$n * $n}</square>`)
	if err != nil {
		log.Fatal(err)
	}

	cursor := query.Items(context.Background(), xylem.Options{})
	for i := 0; i < 2 && cursor.Next(); i++ {
		item := cursor.Item()
		markup, err := item.XML()
		fmt.Println(item.Type(), item.Name(), item, markup, err)
	}
	if err := cursor.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// element() square 1 <square of="1">1</square> <nil>
	// element() square 4 <square of="2">4</square> <nil>
}

func ExampleQuery_Explain() {
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()
	query, err := mediator.Prepare(`doc("internal/example/files/samples.csv")/samples/tuple/tissue`)
	if err != nil {
		log.Fatal(err)
	}

	plan, err := query.Explain(context.Background(), xylem.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range plan.Steps {
		fmt.Println(step.Text)
	}
	// Output: read internal/example/files/samples.csv as csv, row by row, for tissue
}

func ExampleError() {
	mediator, err := xylem.Open(xylem.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer mediator.Close()

	_, err = mediator.Prepare("1 +\n$nowhere")
	if fault, ok := errors.AsType[*xylem.Error](err); ok {
		fmt.Println(fault.Code, fault.Line, fault.Column, fault.Excerpt)
	}
	// Output: XPST0008 2 1 $nowhere
}
