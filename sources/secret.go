package sources

import (
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

// A shorter value is not hidden: replacing it everywhere would garble messages, and show what it is.
const shortestSecret = 4

var (
	secretKey = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)api[-_]?key|passw|pwd|secret|token|authorization|cookie`)
	})
	// embeddedSecret finds user:PASSWORD@host and password=PASSWORD.
	embeddedSecret = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^(?:\w+://)?[^:/@\s]*:([^/].*)@|(?:key|passw\w*|pwd|secret|token) *= *(?:'([^']*)'|([^&;\s]+))`)
	})
)

// Secrets returns the entry's keys and passwords, longest first, so that they can be struck from messages.
func (e *Entry) Secrets() []string {
	var secrets []string
	collectSecrets("", e.node, map[*yaml.Node]bool{}, &secrets)
	secrets = slices.DeleteFunc(secrets, func(secret string) bool { return len(secret) < shortestSecret })
	slices.SortStableFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	return secrets
}

func collectSecrets(key string, node *yaml.Node, seen map[*yaml.Node]bool, secrets *[]string) {
	if node = unalias(node); node.Kind == yaml.ScalarNode {
		*secrets = append(*secrets, secretsIn(key, node.Value)...)
		return
	}
	if seen[node] {
		return
	}
	seen[node] = true
	for _, pair := range pairs(node) {
		collectSecrets(pair[0].Value, pair[1], seen, secrets)
	}
	if node.Kind == yaml.SequenceNode {
		for _, member := range node.Content {
			collectSecrets(key, member, seen, secrets)
		}
	}
}

func secretsIn(key, written string) []string {
	var found []string
	secret := secretKey().MatchString(key)
	value, _ := expand(written, func(name string) (string, bool) {
		value, set := os.LookupEnv(name)
		if secret || secretKey().MatchString(name) {
			found = append(found, value)
		}
		return value, set
	})
	if secret {
		found = append(found, value)
	}
	for _, match := range embeddedSecret().FindAllStringSubmatch(value, -1) {
		found = append(found, match[1]+match[2]+match[3])
	}
	for _, spelled := range slices.Clone(found) {
		if plain, err := url.PathUnescape(spelled); err == nil && plain != spelled {
			found = append(found, plain)
		} else if escaped := url.QueryEscape(spelled); escaped != spelled {
			found = append(found, escaped)
		}
	}
	return found
}

// ReadsVariable reports whether an environment variable is one that the catalog names, or one from which a source or
// the server takes a credential without being told. A DSN or a webhook's URL is a secret under any name.
func (c *Catalog) ReadsVariable(name string) bool {
	return slices.Contains(c.variables, name) ||
		slices.Contains([]string{"NCBI_API_KEY", "PGPASSWORD", "PGSSLPASSWORD", "MYSQL_PWD", "XYLEM_TOKEN"}, name)
}

func variablesIn(node *yaml.Node) (names []string) {
	expand(node.Value, func(name string) (string, bool) {
		names = append(names, name)
		return "", true
	})
	for _, child := range node.Content {
		names = append(names, variablesIn(child)...)
	}
	return names
}

// mayHoldSecret judges a line of the file, which need not be valid YAML.
func mayHoldSecret(line string) bool {
	return secretKey().MatchString(line) || strings.Contains(line, "@") || strings.Contains(strings.ToLower(line), "key")
}

// Strike returns text with each of the secrets hidden.
func Strike(text string, secrets []string) string {
	for _, secret := range secrets {
		text = strings.ReplaceAll(text, secret, "***")
	}
	return text
}
