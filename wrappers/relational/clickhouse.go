package relational

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// ClickHouse returns the source for a ClickHouse server, which is reached over HTTP. The DSN is an http://, https://,
// clickhouse:// or clickhouses:// URL whose path names the database. ClickHouse has no snapshots.
func ClickHouse(dsn string) wrappers.Source {
	return &source{connect: func(context.Context) (connection, error) { return openClickHouse(dsn) }}
}

type clickhouseConnection struct {
	clickhouseDialect
	client   *retryablehttp.Client
	endpoint url.URL
	user     *url.Userinfo
	// settings go with each statement.
	settings url.Values
	// unsettable is set for a user whose profile is read-only, and so refuses all settings.
	unsettable bool
}

func openClickHouse(dsn string) (connection, error) {
	address, err := url.Parse(dsn)
	if err != nil {
		address = &url.URL{}
	}
	scheme := map[string]string{"http": "http", "clickhouse": "http", "https": "https", "clickhouses": "https"}[address.Scheme]
	if scheme == "" || address.Host == "" {
		return nil, badDSN("clickhouse://user:password@host:8123/database")
	}
	c := &clickhouseConnection{endpoint: url.URL{Scheme: scheme, Host: address.Host, Path: "/"}, user: address.User, settings: address.Query()}
	if port := map[string]string{"clickhouse": "8123", "clickhouses": "8443"}[address.Scheme]; port != "" && address.Port() == "" {
		c.endpoint.Host = net.JoinHostPort(address.Hostname(), port)
	}
	if c.settings.Has("user") || c.settings.Has("password") {
		c.user = url.UserPassword(cmp.Or(c.settings.Get("user"), "default"), c.settings.Get("password"))
		c.settings.Del("user")
		c.settings.Del("password")
	}
	if database := strings.Trim(address.Path, "/"); database != "" {
		c.settings.Set("database", database)
	}
	c.client = retryablehttp.NewClient()
	c.client.Logger, c.client.RetryMax, c.client.RetryWaitMin = nil, 2, 100*time.Millisecond
	c.client.ErrorHandler = retryablehttp.PassthroughErrorHandler
	// The server answers 500 to a bad statement, so only a failure to reach it is worth another try.
	c.client.CheckRetry = func(ctx context.Context, _ *http.Response, err error) (bool, error) { return err != nil, ctx.Err() }
	c.client.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return c, nil
}

func (*clickhouseConnection) begin(context.Context) error { return nil }

func (*clickhouseConnection) end() bool { return true }

func (c *clickhouseConnection) close() error {
	c.client.HTTPClient.CloseIdleConnections()
	return nil
}

func (c *clickhouseConnection) post(ctx context.Context, sql, id string) (io.ReadCloser, error) {
	address := c.endpoint
	address.RawQuery = c.settings.Encode() + "&query_id=" + id
	if !c.unsettable {
		address.RawQuery += "&skip_unavailable_shards=0&max_query_size=100000000&max_ast_elements=1000000&readonly=2"
	}
	request, err := retryablehttp.NewRequestWithContext(ctx, http.MethodPost, address.String(), []byte(sql))
	if err != nil {
		return nil, err
	}
	if password, _ := c.user.Password(); c.user != nil {
		request.SetBasicAuth(c.user.Username(), password)
	}
	response, err := c.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, failed.Err
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	message, _ := io.ReadAll(io.LimitReader(response.Body, 2000))
	return nil, fmt.Errorf("HTTP %d: %s", response.StatusCode, strings.TrimSpace(string(message)))
}

// rowMark starts each row. An error that comes after the status line is sent as text among the rows, and lacks it.
const rowMark = "row"

func (c *clickhouseConnection) query(ctx context.Context, sql string, args []any) (resultSet, error) {
	sql = "SELECT '" + rowMark + "' AS xylem_mark," + strings.TrimPrefix(withLiterals(sql, args), "SELECT") + "\nFORMAT TabSeparatedWithNamesAndTypes"
	rows := &clickhouseRows{ctx: ctx, conn: c, id: rand.Text()}
	body, err := c.post(ctx, sql, rows.id)
	if err != nil && !c.unsettable && strings.Contains(err.Error(), "Code: 164") {
		c.unsettable = true
		body, err = c.post(ctx, sql, rows.id)
	}
	// Some versions lose a column when they move a condition to PREWHERE.
	if err != nil && !c.unsettable && strings.Contains(err.Error(), "Cannot find column") {
		c.settings.Set("optimize_move_to_prewhere", "0")
		body, err = c.post(ctx, sql, rows.id)
	}
	if err != nil {
		if ctx.Err() != nil {
			rows.kill()
		}
		return nil, serverFailure(ctx, "ClickHouse", err)
	}
	rows.body, rows.lines = body, bufio.NewReaderSize(body, 64<<10)
	if _, err = rows.fields("xylem_mark"); err == nil {
		rows.types, err = rows.fields("String")
	}
	if err != nil {
		_ = rows.close()
		return nil, serverFailure(ctx, "ClickHouse", err)
	}
	return rows, nil
}

type clickhouseRows struct {
	ctx   context.Context
	conn  *clickhouseConnection
	id    string
	body  io.ReadCloser
	lines *bufio.Reader
	types []string
	done  bool
}

// fields returns the rest of a line that starts with mark.
func (r *clickhouseRows) fields(mark string) ([]string, error) {
	line, err := r.lines.ReadString('\n')
	if line == "" {
		return nil, err
	}
	fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
	if err == nil && fields[0] == mark && (r.types == nil || len(fields) == len(r.types)+1) {
		return fields[1:], nil
	}
	more, _ := io.ReadAll(io.LimitReader(r.lines, 2000))
	if _, message, found := strings.Cut(line+string(more), "Code: "); found {
		return nil, errors.New("the answer broke off: Code: " + strings.TrimSpace(message))
	}
	return nil, errors.New("the answer broke off")
}

func (r *clickhouseRows) read(cells []xdm.Cell, width int) (int, error) {
	for n := range len(cells) / width {
		fields, err := r.fields(rowMark)
		if r.done = errors.Is(err, io.EOF); r.done {
			return n, nil
		}
		if err != nil {
			return n, serverFailure(r.ctx, "ClickHouse", err)
		}
		for i, field := range fields {
			cells[n*width+i] = clickhouseCell(field, r.types[i])
		}
	}
	return len(cells) / width, nil
}

func (r *clickhouseRows) close() error {
	if !r.done && r.ctx.Err() != nil {
		r.kill()
	}
	return r.body.Close()
}

// kill stops a statement that may go on for long before it next writes to the closed connection.
func (r *clickhouseRows) kill() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	if body, err := r.conn.post(ctx, "KILL QUERY WHERE query_id = '"+r.id+"' ASYNC", rand.Text()); err == nil {
		_ = body.Close()
	}
}

func clickhouseCell(field, kind string) xdm.Cell {
	switch {
	case field == `\N`:
		return xdm.Cell{Null: true}
	case strings.Contains(kind, "Float32"):
		return floatCell(field, 32)
	case strings.Contains(kind, "Float64"):
		return floatCell(field, 64)
	case !strings.Contains(field, `\`):
		return xdm.Cell{Text: field}
	}
	var text strings.Builder
	for i := 0; i < len(field); i++ {
		char := field[i]
		if char == '\\' && i+1 < len(field) {
			i++
			if char = field[i]; strings.IndexByte("bfnrt0", char) >= 0 {
				char = "\b\f\n\r\t\x00"[strings.IndexByte("bfnrt0", char)]
			}
		}
		text.WriteByte(char)
	}
	return xdm.Cell{Text: text.String()}
}

// withLiterals fills in the parameters, which older servers cannot take apart from the text. A text is written as the
// hexadecimal digits of its bytes, so that nothing of it is read as SQL.
func withLiterals(sql string, args []any) string {
	var filled strings.Builder
	quoted := false
	for i := range len(sql) {
		// Identifiers have their own backticks escaped as \x60.
		if quoted = quoted != (sql[i] == '`'); quoted || sql[i] != '?' {
			filled.WriteByte(sql[i])
			continue
		}
		if text, ok := args[0].(string); ok {
			filled.WriteByte('\'')
			for _, char := range []byte(text) {
				fmt.Fprintf(&filled, `\x%02x`, char)
			}
			filled.WriteByte('\'')
		} else {
			fmt.Fprint(&filled, args[0])
		}
		args = args[1:]
	}
	return filled.String()
}
