package lower

import (
	"strings"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/xquery/internal/syntax"
)

// prolog takes in all of a module but its expressions.
func (m *module) prolog() {
	m.version(m.syntax.Version)
	m.checkLayout()
	p := &settings{module: m, seen: map[string]bool{}}
	if library := m.syntax.Library; library != nil {
		if m.target = uriLiteral(library.URI); m.target == "" {
			m.fail(library.URI.Pos.Offset, "XQST0088", "a module's namespace cannot be empty")
		}
		p.declarePrefix(library.Prefix, m.target)
	}
	// Each kind of declaration sees all of the kind before it, in whatever order they are written.
	for _, phase := range []func(*syntax.Declaration){p.namespaceOrMode, p.collationOrFormat, p.declare} {
		for _, d := range m.syntax.Prolog {
			phase(d)
		}
	}
}

func (m *module) version(v *syntax.Version) {
	if v == nil {
		return
	}
	if v.Number != nil {
		if number := syntax.Unquote(*v.Number); number != "1.0" && number != "3.0" && number != "3.1" {
			m.fail(v.Number.Pos.Offset, "XQST0031", "XQuery version %q is not supported", number).
				WithHint("the versions are 1.0, 3.0 and 3.1")
		}
	}
	if v.Encoding != nil && !isEncodingName(syntax.Unquote(*v.Encoding)) {
		m.fail(v.Encoding.Pos.Offset, "XQST0087", "%q is not the name of an encoding", syntax.Unquote(*v.Encoding))
	}
}

func isEncodingName(name string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return name != "" && strings.Contains(letters, name[:1]) && strings.Trim(name, letters+"0123456789._-") == ""
}

// checkLayout checks the order of a module's parts.
func (m *module) checkLayout() {
	late := false
	for _, d := range m.syntax.Prolog {
		if d.Annotated != nil || d.Option != nil || d.Context != nil {
			late = true
		} else if late {
			m.fail(d.Pos.Offset, "XPST0003", "this declaration must come before all variables, functions and options")
		}
	}
	switch body := m.syntax.Body; {
	case m.syntax.Library != nil && body != nil:
		m.fail(body.Items[0].Value.Pos.Offset, "XPST0003", "a library module holds only declarations")
	case m.syntax.Library == nil && body == nil:
		m.fail(len(strings.TrimRight(m.source.Text, " \t\n")), "XPST0003", "the query has no expression to evaluate")
	}
}

// settings is a module while its prolog is read.
type settings struct {
	*module
	// seen holds what may be declared only once.
	seen map[string]bool
}

func (p *settings) once(what string, offset int, code string) {
	if p.seen[what] {
		p.fail(offset, code, "%s is declared twice", what)
	}
	p.seen[what] = true
}

func (p *settings) namespaceOrMode(d *syntax.Declaration) {
	switch offset := d.Pos.Offset; {
	case d.Import != nil:
		p.declareImport(d.Import, offset)
	case d.Namespace != nil:
		p.declarePrefix(d.Namespace.Prefix, uriLiteral(d.Namespace.URI))
	case d.Setter != nil:
		p.setter(d.Setter, offset)
	case d.Default == nil:
	case d.Default.Empty != "":
		p.once("the order of empty keys", offset, "XQST0069")
		p.emptyGreatest = d.Default.Empty == "greatest"
	case d.Default.What == "element" || d.Default.What == "function":
		p.defaultNamespace(d.Default.What, d.Default.URI)
	}
}

func (p *settings) declarePrefix(name syntax.Token, uri string) {
	prefix := p.ncName(name)
	if prefix == "xml" || prefix == "xmlns" || uri == xdm.XMLSpace || uri == xdm.XMLNSSpace {
		p.fail(name.Pos.Offset, "XQST0070", "the prefixes xml and xmlns and their namespaces cannot be declared")
	}
	p.once("the prefix "+prefix, name.Pos.Offset, "XQST0033")
	if p.static.Namespaces[prefix] = uri; uri == "" {
		delete(p.static.Namespaces, prefix)
	}
}

func (p *settings) defaultNamespace(what string, literal syntax.Token) {
	p.once("the default "+what+" namespace", literal.Pos.Offset, "XQST0066")
	switch uri := uriLiteral(literal); {
	case uri == xdm.XMLSpace || uri == xdm.XMLNSSpace:
		p.fail(literal.Pos.Offset, "XQST0070", "%s cannot be a default namespace", uri)
	case what == "function":
		p.functionSpace = uri
	default:
		p.static.Namespaces[""] = uri
	}
}

func (p *settings) setter(s *syntax.Setter, offset int) {
	if s.BaseURI != nil {
		p.once("base-uri", offset, "XQST0032")
		p.static.BaseURI = p.absolute(uriLiteral(*s.BaseURI))
		return
	}
	switch name, mode := s.Words[0], s.Words[1]; name {
	case "boundary-space":
		p.once(name, offset, "XQST0068")
		p.keepSpace = mode == "preserve"
	case "construction":
		p.once(name, offset, "XQST0067")
		p.static.PreserveTypes = mode == "preserve"
	case "ordering":
		p.once(name, offset, "XQST0065")
	case "copy-namespaces":
		p.once(name, offset, "XQST0055")
		p.static.NoPreserve, p.static.NoInherit = mode == "no-preserve", s.Words[2] == "no-inherit"
	}
}

func (p *settings) collationOrFormat(d *syntax.Declaration) {
	switch offset := d.Pos.Offset; {
	case d.Format != nil:
		p.decimalFormat(p.name(d.Format.Name, ""), d.Format.Properties, offset)
	case d.Default == nil:
	case d.Default.What == "collation":
		p.once("the default collation", offset, "XQST0038")
		p.static.Collation = p.collation(&d.Default.URI, "XQST0038")
	case d.Default.What == "" && d.Default.Empty == "":
		p.decimalFormat(xdm.QName{}, d.Default.Properties, offset)
	}
}

func (p *settings) declare(d *syntax.Declaration) {
	switch {
	case d.Option != nil:
		p.option(d.Option)
	case d.Context != nil:
		p.contextItem(d.Context, d.Pos.Offset)
	case d.Annotated == nil:
	case d.Annotated.Var != nil:
		p.declareVariable(d.Annotated)
	default:
		p.declareFunction(d.Annotated)
	}
}

// refuseXQueryX catches a query in the XML syntax, which would otherwise run as a constructor and print itself.
func (m *module) refuseXQueryX() {
	const space = "http://www.w3.org/2005/XQueryX"
	tag, _, _ := strings.Cut(xdm.TrimSpace(m.source.Text), ">")
	isModule := strings.HasPrefix(tag, "<") && strings.HasSuffix(xdm.Fields(tag)[0], "module") && strings.Contains(tag, space)
	if isModule && !strings.Contains(m.source.Text, "{") {
		m.fail(0, "XPST0003", "XQueryX is not supported").WithHint("write the query in XQuery's ordinary syntax")
	}
}
