package relational_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/xylem-mediator/xylem"
)

// A real server sorts before it sends, so a stand-in supplies the failures that come after the first rows.
func TestClickHouseFailureInMidStream(t *testing.T) {
	for name, ending := range map[string]func(http.ResponseWriter){
		"Memory limit": func(w http.ResponseWriter) {
			_, _ = io.WriteString(w, "Code: 241, e.displayText() = DB::Exception: Memory limit exceeded\n")
		},
		"broke off":      func(w http.ResponseWriter) { _, _ = io.WriteString(w, "row\thalf") },
		"unexpected EOF": func(http.ResponseWriter) { panic(http.ErrAbortHandler) },
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch sql, _ := io.ReadAll(r.Body); {
			case strings.Contains(string(sql), "system.tables"):
				_, _ = io.WriteString(w, "xylem_mark\ta\tb\tc\nString\tString\tString\tString\nrow\tt\tdefault\tt\n")
			case strings.Contains(string(sql), "system.columns"):
				_, _ = io.WriteString(w, "xylem_mark\ta\tb\nString\tString\tString\nrow\tv\tString\n")
			default:
				_, _ = io.WriteString(w, "xylem_mark\tv\nString\tString\n"+strings.Repeat("row\tvalue\n", 500))
				w.(http.Flusher).Flush()
				ending(w)
			}
		}))
		t.Cleanup(server.Close)
		mediator := open(t, xylem.Config{Sources: map[string]string{"db": strings.Replace(server.URL, "http", "clickhouse", 1)}})
		expectInEveryPlan(t, mediator, `doc("db/t")`, "error "+name)
	}
}
