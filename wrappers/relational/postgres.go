package relational

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

// connectTime bounds the wait for a server that does not answer, unless the DSN sets another.
const connectTime = 15 * time.Second

// PostgreSQL returns the source for the tables and views that a DSN, as libpq takes it, gives access to.
func PostgreSQL(dsn string) wrappers.Source {
	return &source{connect: func(ctx context.Context) (connection, error) { return openPostgres(ctx, dsn) }}
}

// postgresConnection reads through cursors, so that one transaction can have many statements open.
type postgresConnection struct {
	postgresDialect
	mutex   sync.Mutex
	conn    *pgconn.PgConn
	cursors int
	// finished are the cursors that the next round trip closes.
	finished []string
}

// postgresSession fixes the text forms of values, and the order in which a view's rows come.
const postgresSession = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
	SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = 'iso_8601';
	SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex'; SET LOCAL standard_conforming_strings = on;
	SET LOCAL cursor_tuple_fraction = 1; SET LOCAL synchronize_seqscans = off; SET LOCAL jit = off`

func openPostgres(ctx context.Context, dsn string) (connection, error) {
	config, err := pgconn.ParseConfig(dsn)
	if err != nil {
		// The driver's message quotes the DSN.
		return nil, badDSN("postgres://user:password@host:5432/database?sslmode=require")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTime
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "xylem"
	}
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: 2 * time.Second}
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, serverFailure(ctx, "PostgreSQL", err)
	}
	c := &postgresConnection{conn: conn}
	c.unicode = conn.ParameterStatus("server_encoding") == "UTF8"
	return c, nil
}

func (c *postgresConnection) begin(ctx context.Context) error {
	c.finished = nil
	if err := c.conn.Exec(ctx, postgresSession).Close(); err != nil {
		return serverFailure(ctx, "PostgreSQL", err)
	}
	return nil
}

func (c *postgresConnection) end() bool {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	// After a failure, a request to cancel may still be on its way.
	return c.conn.TxStatus() == 'T' && c.conn.Exec(ctx, "ROLLBACK").Close() == nil
}

func badDSN(example string) error {
	return xdm.Errorf("", "the dsn cannot be read, or names a file that cannot").WithHint("write it as " + example)
}

func serverFailure(ctx context.Context, server string, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return xdm.Errorf("", "%s: %w", server, err)
}

func (c *postgresConnection) close() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	return c.conn.Close(ctx)
}

// The object identifiers of the types that are sent or read in a way of their own.
const (
	oidInt8   = 20
	oidFloat4 = 700
	oidFloat8 = 701
)

func (c *postgresConnection) query(ctx context.Context, sql string, args []any) (resultSet, error) {
	values, types := make([][]byte, len(args)), make([]uint32, len(args))
	for i, arg := range args {
		switch arg.(type) {
		case int64:
			types[i] = oidInt8
		case float64:
			types[i] = oidFloat8
		}
		values[i] = fmt.Append([]byte{}, arg)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.cursors++
	rows := &postgresRows{ctx: ctx, conn: c, name: "c" + strconv.Itoa(c.cursors)}
	batch := &pgconn.Batch{}
	for _, name := range c.finished {
		batch.ExecParams("CLOSE "+name, nil, nil, nil, nil)
	}
	c.finished = nil
	batch.ExecParams("DECLARE "+rows.name+" NO SCROLL CURSOR FOR "+sql, values, types, nil, nil)
	return rows, rows.fetch(batch, rowsOnDemand+1)
}

type postgresRows struct {
	ctx  context.Context
	conn *postgresConnection
	name string
	// held are the cells that are fetched and not yet read.
	held []xdm.Cell
	done bool
}

func (r *postgresRows) fetch(batch *pgconn.Batch, count int) error {
	batch.ExecParams("FETCH "+strconv.Itoa(count)+" FROM "+r.name, nil, nil, nil, nil)
	results := r.conn.conn.ExecBatch(r.ctx, batch)
	for results.NextResult() {
		rows := results.ResultReader()
		for rows.NextRow() {
			count--
			for i, value := range rows.Values() {
				r.held = append(r.held, postgresCell(value, rows.FieldDescriptions()[i].DataTypeOID))
			}
		}
	}
	r.done = count > 0
	if err := results.Close(); err != nil {
		return serverFailure(r.ctx, "PostgreSQL", err)
	}
	return nil
}

func postgresCell(value []byte, oid uint32) xdm.Cell {
	switch {
	case value == nil:
		return xdm.Cell{Null: true}
	case oid == oidFloat4:
		return floatCell(string(value), 32)
	case oid == oidFloat8:
		return floatCell(string(value), 64)
	}
	return xdm.Cell{Text: string(value)}
}

func (r *postgresRows) read(cells []xdm.Cell, width int) (int, error) {
	if len(r.held) < len(cells) && !r.done {
		r.conn.mutex.Lock()
		defer r.conn.mutex.Unlock()
		if err := r.fetch(&pgconn.Batch{}, 4*len(cells)/width); err != nil {
			return 0, err
		}
	}
	n := copy(cells, r.held)
	r.held = r.held[n:]
	return n / width, nil
}

func (r *postgresRows) close() error {
	r.conn.mutex.Lock()
	defer r.conn.mutex.Unlock()
	r.conn.finished = append(r.conn.finished, r.name)
	return nil
}
