// Package limits states every bound on input and work in one place.
package limits

import (
	"fmt"
	"time"
)

// Limits bounds one run. Start from Default.
type Limits struct {
	QueryBytes    int64
	QueryDepth    int
	DocumentDepth int
	EntityBytes   int64
	Decompression int64 // times the compressed size
	Recursion     int
	TailCalls     int64 // in a row; they take no stack, so Recursion does not see them
	RegexTime     time.Duration
	SearchHits    int64
	ReplyBytes    int64
	RowBytes      int64
	MemoryBytes   int64
}

// Default is set above what real queries and files need.
func Default() Limits {
	return Limits{
		QueryBytes:    16 << 20,
		QueryDepth:    1000,
		DocumentDepth: 10_000,
		EntityBytes:   16 << 20,
		Decompression: 500,
		Recursion:     200_000,
		TailCalls:     100_000_000,
		RegexTime:     10 * time.Second,
		SearchHits:    500_000,
		ReplyBytes:    1 << 30,
		RowBytes:      256 << 20,
		MemoryBytes:   4 << 30,
	}
}

// Exceeded is the refusal past a limit. A query cannot catch it.
type Exceeded struct {
	// Setting is the limit's name, as in "query-depth".
	Setting string
	// What describes the excess, as in "the query is nested too deeply".
	What  string
	Limit any
}

func (e *Exceeded) Error() string {
	return fmt.Sprintf("%s: the limit %s is %v (raise it with --limit %s=VALUE)", e.What, e.Setting, e.Limit, e.Setting)
}

// SelectorParts bounds the steps and operands of one selector. It is not settable.
const SelectorParts = 1000

// NumberBits bounds the operands of a product or quotient, as a longer operation could not be interrupted.
const NumberBits = 1 << 24

// Arity bounds the number of arguments of a function that takes any number, as in concat#1000.
const Arity = 1 << 20

// ShapeNames bounds the names of elements and attributes that a shape is inferred for. It is not settable.
const ShapeNames = 100_000

// ShapeAttributes bounds the attributes of one element, and the namespace bindings, in samples. It is not settable.
const ShapeAttributes = 2000

// ShapePaths bounds the paths of a shape that are searched for a name. It is not settable.
const ShapePaths = 20_000

// SchemaParts bounds the particles that the groups of one XSD expand to. It is not settable.
const SchemaParts = 2_000_000

// RegexDepth bounds the nesting of groups and of classes in a regular expression.
const RegexDepth = 500

// RegexIdleSteps bounds how often a regular expression must repeat parts that match nothing, as in (a?){1000}.
const RegexIdleSteps = 1_000_000

// PictureWidth bounds the width that a picture of fn:format-dateTime asks for.
const PictureWidth = 1 << 16

// QueryTokens bounds the words and signs of a query, each of which costs the parser about half a kilobyte.
const QueryTokens = 1_000_000

// JSONDepth bounds the nesting of a JSON file. It is the bound of the library that reads one.
const JSONDepth = 10_000
