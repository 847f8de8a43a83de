// Package fn is the function library: a file for each chapter of the standard.
package fn

import (
	"context"
	"time"

	"github.com/xylem-mediator/xylem/internal/limits"
	"github.com/xylem-mediator/xylem/internal/memo"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

// Builtin is a library function of one arity.
type Builtin struct {
	Name      xdm.QName
	Signature xdm.Signature
	// UsesFocus is set if Call reads the Context's focus.
	UsesFocus bool
	// Impure is set if a call makes new nodes or has an effect, and so must not be hoisted or shared.
	Impure bool
	// Call gets arguments that are already converted to the signature's types. It does not keep c or args.
	Call func(c *Context, args []xdm.Sequence) (xdm.Sequence, error)
}

// Context is what one call sees.
type Context struct {
	*Run
	Static *xdm.Static
	// Item is nil where the focus is absent.
	Item           xdm.Item
	Position, Size int
}

// Run is the part of the dynamic context that holds for a whole run.
type Run struct {
	Ctx    context.Context
	Host   Host
	Limits limits.Limits
	// Now is the current dateTime, in the implicit time zone.
	Now time.Time
	// Function finds a declared or built-in function for fn:function-lookup; it returns nil if there is none.
	Function func(c *Context, name xdm.QName, arity int) xdm.Function

	// These indexes keep fn:id, fn:idref and fn:path from reading a large tree again at each call.
	identifiers memo.Cache[*xdm.Tree, identifiers]
	positions   memo.Cache[*xdm.Node, map[*xdm.Node]int]
}

// Host is all that a query can reach outside itself. A name is passed as written, with the static base URI.
// The same name gives the same nodes throughout a run.
type Host interface {
	Doc(name, base string) (*xdm.Node, error)
	// Collection gives the default collection for the name "".
	Collection(name, base string) (xdm.Sequence, error)
	URICollection(name, base string) ([]string, error)
	// Resource returns the bytes of a text or JSON file, and their encoding if it is known.
	Resource(name, base string) (content []byte, encoding string, err error)
	Environment() map[string]string
	Trace(message string)
}
