package relational

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// MySQL returns the source for a MySQL or MariaDB server. The DSN is a mysql:// URL, or as go-sql-driver takes it.
func MySQL(dsn string) wrappers.Source {
	return &source{connect: func(ctx context.Context) (connection, error) { return openMySQL(ctx, dsn) }}
}

// mysqlConnection can stream one result at a time, and a snapshot cannot be shared between connections. So a new
// statement first moves the rest of the one before it to a spool.
type mysqlConnection struct {
	mysqlDialect
	mutex     sync.Mutex
	connector driver.Connector
	conn      driver.Conn
	id        string
	mariaDB   bool
	prepared  map[string]driver.Stmt
	streaming *mysqlRows
	// stopKiller ends the watch that stops the server's work when the run is cancelled; killed is closed after that.
	stopKiller func() bool
	killed     chan struct{}
}

const mostPrepared = 64

func mysqlConfig(dsn string) (*mysql.Config, error) {
	scheme, _, _ := strings.Cut(dsn, "://")
	if scheme != "mysql" && scheme != "mariadb" {
		return mysql.ParseDSN(dsn)
	}
	address, err := url.Parse(dsn)
	if err != nil {
		return nil, err
	}
	host := address.Host
	if address.Port() == "" {
		host = net.JoinHostPort(address.Hostname(), "3306")
	}
	config, err := mysql.ParseDSN("tcp(" + host + ")/?" + address.RawQuery)
	if err == nil {
		config.User, config.DBName = address.User.Username(), strings.TrimPrefix(address.Path, "/")
		config.Passwd, _ = address.User.Password()
	}
	return config, err
}

func openMySQL(ctx context.Context, dsn string) (connection, error) {
	c := &mysqlConnection{prepared: map[string]driver.Stmt{}, killed: make(chan struct{})}
	config, err := mysqlConfig(dsn)
	if err == nil {
		config.Logger, config.ParseTime, config.InterpolateParams, config.MultiStatements = &mysql.NopLogger{}, false, false, false
		if config.Timeout == 0 {
			config.Timeout = connectTime
		}
		c.connector, err = mysql.NewConnector(config)
	}
	if err != nil {
		return nil, badDSN("mysql://user:password@host:3306/database?tls=true")
	}
	if c.conn, err = c.connector.Connect(ctx); err != nil {
		return nil, serverFailure(ctx, "MySQL", err)
	}
	if err := c.setUp(ctx); err != nil {
		return nil, errors.Join(err, c.close())
	}
	return c, nil
}

func (c *mysqlConnection) setUp(ctx context.Context) error {
	server, err := queryAll(ctx, c, 2, "SELECT connection_id(), version()")
	if err != nil {
		return err
	}
	c.id, c.mariaDB = server[0][0].Text, strings.Contains(server[0][1].Text, "MariaDB")
	// The server must wait while the query is busy with another source.
	settings := "SET NAMES utf8mb4, time_zone = '+00:00', sql_mode = '', sql_select_limit = 18446744073709551615, net_write_timeout = 86400, max_sort_length = 1024"
	if c.mariaDB {
		settings += ", join_cache_level = 4" // allows hash joins
	}
	return c.exec(ctx, settings, "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ")
}

func (c *mysqlConnection) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if _, err := c.conn.(driver.ExecerContext).ExecContext(ctx, sql, nil); err != nil {
			return serverFailure(ctx, "MySQL", err)
		}
	}
	return nil
}

func (c *mysqlConnection) begin(ctx context.Context) error {
	if err := c.exec(ctx, "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY"); err != nil {
		return err
	}
	c.stopKiller = context.AfterFunc(ctx, func() {
		defer close(c.killed)
		c.kill()
	})
	return nil
}

func (c *mysqlConnection) end() bool {
	if !c.stopKiller() {
		<-c.killed
		return false
	}
	if c.streaming != nil {
		c.kill()
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	return c.exec(ctx, "ROLLBACK") == nil
}

// kill stops the connection's work on the server, which does not notice a closed socket until it writes.
func (c *mysqlConnection) kill() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	if other, err := c.connector.Connect(ctx); err == nil {
		_, _ = other.(driver.ExecerContext).ExecContext(ctx, "KILL "+c.id, nil)
		_ = other.Close()
	}
}

func (c *mysqlConnection) close() error { return c.conn.Close() }

func (c *mysqlConnection) query(ctx context.Context, sql string, args []any) (resultSet, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.streaming != nil {
		c.streaming.moveToSpool()
	}
	statement, err := c.prepare(ctx, sql)
	if err != nil {
		return nil, serverFailure(ctx, "MySQL", err)
	}
	rows, err := statement.(driver.StmtQueryContext).QueryContext(ctx, namedValues(args))
	if err != nil {
		return nil, serverFailure(ctx, "MySQL", err)
	}
	c.streaming = &mysqlRows{ctx: ctx, conn: c, rows: rows, values: make([]driver.Value, len(rows.Columns()))}
	return c.streaming, nil
}

func (c *mysqlConnection) prepare(ctx context.Context, sql string) (driver.Stmt, error) {
	if statement := c.prepared[sql]; statement != nil {
		return statement, nil
	}
	if len(c.prepared) == mostPrepared {
		for _, statement := range c.prepared {
			_ = statement.Close()
		}
		clear(c.prepared)
	}
	statement, err := c.conn.(driver.ConnPrepareContext).PrepareContext(ctx, sql)
	if err == nil {
		c.prepared[sql] = statement
	}
	return statement, err
}

type mysqlRows struct {
	ctx    context.Context
	conn   *mysqlConnection
	rows   driver.Rows
	values []driver.Value
	// spool holds the rows that were left when the connection was needed; err is what ended them, if not the last row.
	spool  *spool
	err    error
	closed bool
}

// receive reads one row from the server. After the last, the connection is free.
func (r *mysqlRows) receive(row []xdm.Cell) bool {
	if r.conn.streaming != r {
		return false
	}
	if err := r.rows.Next(r.values); err != nil {
		if !errors.Is(err, io.EOF) {
			r.err = serverFailure(r.ctx, "MySQL", err)
		}
		_ = r.rows.Close()
		r.conn.streaming = nil
		return false
	}
	for i, value := range r.values {
		row[i] = mysqlCell(value)
	}
	return true
}

func (r *mysqlRows) moveToSpool() {
	row := make([]xdm.Cell, len(r.values))
	if !r.closed {
		r.spool = &spool{}
	}
	for r.receive(row) {
		if !r.closed && r.err == nil {
			r.err = r.spool.write(row)
		}
	}
}

func (r *mysqlRows) read(cells []xdm.Cell, width int) (int, error) {
	r.conn.mutex.Lock()
	defer r.conn.mutex.Unlock()
	if r.err != nil {
		return 0, r.err
	}
	if r.spool != nil {
		return r.spool.read(cells, width)
	}
	n := 0
	for n < len(cells)/width && r.receive(cells[n*width:]) {
		n++
	}
	return n, r.err
}

// close leaves unread rows to the next statement, which skips them, or to the end of the connection.
func (r *mysqlRows) close() error {
	r.conn.mutex.Lock()
	defer r.conn.mutex.Unlock()
	r.closed = true
	row := make([]xdm.Cell, len(r.values))
	r.receive(row)
	if r.spool != nil {
		return r.spool.close()
	}
	return nil
}

func mysqlCell(value driver.Value) xdm.Cell {
	switch value := value.(type) {
	case nil:
		return xdm.Cell{Null: true}
	case []byte:
		return xdm.Cell{Text: string(value)}
	case int64:
		return xdm.Cell{Text: strconv.FormatInt(value, 10)}
	case float32:
		return xdm.Cell{Text: formatFloat(float64(value), 32)}
	case float64:
		return xdm.Cell{Text: formatFloat(value, 64)}
	}
	return xdm.Cell{Text: fmt.Sprint(value)}
}
