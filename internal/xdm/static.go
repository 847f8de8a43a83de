package xdm

// Static is the static context of an expression. A view keeps its own when it is composed into a query.
// It is immutable.
type Static struct {
	// Namespaces maps the prefixes in scope to URIs; "" is the default element namespace.
	Namespaces map[string]string
	BaseURI    string
	// Collation is the URI of the default collation, or "" for code-point order.
	Collation string
	// NoPreserve and NoInherit are the copy-namespaces modes.
	NoPreserve, NoInherit bool
	// PreserveTypes is "declare construction preserve".
	PreserveTypes bool
	// DecimalFormats holds the declared properties of each format, by name; the zero QName is the default format.
	DecimalFormats map[QName]map[string]string
}
