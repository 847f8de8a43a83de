package fn

import (
	"fmt"
	"net/url"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

func uriFunctions() []entry {
	return []entry{
		{"resolve-uri(string?, [string]) anyURI?", resolveURI, plain},
		{"encode-for-uri(string?) string", escaping(isUnreserved), plain},
		{"iri-to-uri(string?) string", escaping(isURIByte), plain},
		{"escape-html-uri(string?) string", escaping(isPrintable), plain},
	}
}

func isPrintable(b byte) bool { return b >= ' ' && b <= '~' }

func isURIByte(b byte) bool { return isPrintable(b) && strings.IndexByte(" <>\"{}|\\^`", b) < 0 }

func isUnreserved(b byte) bool {
	return isPrintable(b) && b != ':' && (xdm.IsNameChar(rune(b)) || b == '~')
}

func escaping(keep func(byte) bool) implementation {
	return onString(func(text string) string {
		escaped := make([]byte, 0, len(text))
		for _, b := range []byte(text) {
			if keep(b) {
				escaped = append(escaped, b)
			} else {
				escaped = fmt.Appendf(escaped, "%%%02X", b)
			}
		}
		return string(escaped)
	})
}

func resolveURI(c *Context, args []xdm.Sequence) (xdm.Sequence, error) {
	if len(args[0]) == 0 {
		return nil, nil
	}
	relative, base := splitURI(stringOf(args[0])), splitURI(optionalString(args, 1, c.Static.BaseURI))
	switch {
	case !relative.isValid():
		return nil, xdm.Errorf("FORG0002", "%q is not a valid URI", relative)
	case relative.scheme != "":
		return single(xdm.AnyURI(relative.String()))
	case len(args) == 1 && c.Static.BaseURI == "":
		return nil, xdm.Errorf("FONS0005", "there is no base URI to resolve %q against", relative)
	case !base.isValid() || base.scheme == "" || base.fragment != "" || base.authority == "" && !strings.HasPrefix(base.path, "/"):
		return nil, xdm.Errorf("FORG0002", "%q cannot be a base URI", base).
			WithHint("a base has a scheme and a path, and no fragment")
	}
	return single(xdm.AnyURI(base.resolve(relative).String()))
}

// uriParts are the parts of a URI reference with their delimiters. Package net/url cannot serve here,
// since it escapes characters that the standard wants left alone.
type uriParts struct{ scheme, authority, path, query, fragment string }

func splitURI(text string) uriParts {
	var u uriParts
	if i := strings.IndexByte(text, '#'); i >= 0 {
		text, u.fragment = text[:i], text[i:]
	}
	if i := strings.IndexByte(text, '?'); i >= 0 {
		text, u.query = text[:i], text[i:]
	}
	if i := strings.IndexAny(text, ":/"); i >= 0 && text[i] == ':' {
		u.scheme, text = text[:i+1], text[i+1:]
	}
	if rest, ok := strings.CutPrefix(text, "//"); ok {
		host, _, _ := strings.Cut(rest, "/")
		u.authority, text = "//"+host, rest[len(host):]
	}
	u.path = text
	return u
}

func (u uriParts) String() string { return u.scheme + u.authority + u.path + u.query + u.fragment }

func (u uriParts) isValid() bool {
	for i, r := range u.scheme {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) && (i == 0 || !strings.ContainsRune("0123456789+-.:", r)) {
			return false
		}
	}
	_, err := url.PathUnescape(u.String())
	return err == nil && strings.Count(u.fragment, "#") <= 1
}

// resolve follows RFC 3986, section 5.2.
func (u uriParts) resolve(ref uriParts) uriParts {
	if ref.scheme != "" || u == (uriParts{}) {
		return ref
	}
	ref.scheme = u.scheme
	if ref.authority == "" {
		ref.authority = u.authority
		switch {
		case ref.path == "" && ref.query == "":
			ref.path, ref.query = u.path, u.query
		case ref.path == "":
			ref.path = u.path
		case ref.path[0] == '/':
		case u.authority != "" && u.path == "":
			ref.path = "/" + ref.path
		default:
			ref.path = u.path[:strings.LastIndexByte(u.path, '/')+1] + ref.path
		}
	}
	ref.path = removeDotSegments(ref.path)
	return ref
}

func removeDotSegments(path string) string {
	rest := strings.TrimPrefix(path, "/")
	segments := strings.Split(rest, "/")
	var kept []string
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return path[:len(path)-len(rest)] + strings.Join(kept, "/")
}
