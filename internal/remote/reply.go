package remote

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"unicode"

	"golang.org/x/net/html"
)

// longestQuote bounds the server's words in a message, in characters.
const longestQuote = 500

// Reply is a whole answer.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

type passing struct{ error }

func (p passing) Unwrap() error { return p.error }

// Passing marks a fault that another try may not meet.
func Passing(err error) error { return passing{err} }

// OK reports whether the status is 2xx.
func (r *Reply) OK() bool { return r.Status/100 == 2 }

// Refusal is the error that gives the reply's status and words.
func (r *Reply) Refusal() error {
	status := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", r.Status, http.StatusText(r.Status)))
	if words := r.Words(); words != "" {
		return fmt.Errorf("%s: %s", status, words)
	}
	return fmt.Errorf("%s", status)
}

// Words returns what the body says, without markup. Of a JSON error it takes only the message: the other members may
// echo a key or the caller's address.
func (r *Reply) Words() string {
	body := bytes.TrimSpace(r.Body[:min(len(r.Body), 64<<10)])
	var members map[string]any
	if json.Unmarshal(body, &members) == nil {
		for _, name := range []string{"error", "message", "messages", "detail", "errors"} {
			if message, ok := members[name]; ok {
				return strings.Trim(fmt.Sprint(message), "[]")
			}
		}
	}
	if !bytes.HasPrefix(body, []byte("<")) {
		return string(body)
	}
	var words strings.Builder
	hidden := false
	for tokens := html.NewTokenizer(bytes.NewReader(body)); tokens.Next() != html.ErrorToken; {
		token := tokens.Token()
		if token.Type == html.TextToken && !hidden {
			words.WriteString(token.Data + " ")
		}
		hidden = token.Type == html.StartTagToken && (token.Data == "script" || token.Data == "style")
	}
	return strings.Join(strings.Fields(words.String()), " ")
}

// NextLink returns the target of the Link header with rel="next", or "". The target may hold commas.
func (r *Reply) NextLink() string {
	for _, header := range r.Header.Values("Link") {
		for _, link := range strings.Split(header, "<")[1:] {
			target, parameters, _ := strings.Cut(link, ">")
			_, relations, _ := strings.Cut(strings.ToLower(parameters), "rel")
			relations, _, _ = strings.Cut(relations, ";")
			for relation := range strings.FieldsFuncSeq(relations, func(r rune) bool { return strings.ContainsRune(`=", `, r) }) {
				if relation == "next" {
					return target
				}
			}
		}
	}
	return ""
}

// Shorten makes a server's text fit for one line of a terminal.
func Shorten(text string) string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	runes := []rune(strings.Join(strings.FieldsFunc(text, isGap), " "))
	if len(runes) > longestQuote {
		return string(runes[:longestQuote]) + "..."
	}
	return string(runes)
}
