// Package relational translates requests into SQL, wherever SQL gives the answer that XQuery would.
package relational

import (
	"context"
	"errors"
	"sync"

	"github.com/xylem-mediator/xylem/wrappers"
)

// mostIdle is the number of connections that a source keeps between runs.
const mostIdle = 8

// source is a database. Each run has a connection to itself.
type source struct {
	connect func(ctx context.Context) (connection, error)
	mutex   sync.Mutex
	idle    []connection
}

// acquire returns a connection with a new snapshot. An idle one may have gone stale, and is then replaced.
func (s *source) acquire(ctx context.Context) (connection, error) {
	for conn := s.takeIdle(); conn != nil; conn = s.takeIdle() {
		if conn.begin(ctx) == nil {
			return conn, nil
		}
		_ = conn.close()
	}
	conn, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	if err := conn.begin(ctx); err != nil {
		_ = conn.close()
		return nil, err
	}
	return conn, nil
}

func (s *source) takeIdle() connection {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.idle) == 0 {
		return nil
	}
	conn := s.idle[len(s.idle)-1]
	s.idle = s.idle[:len(s.idle)-1]
	return conn
}

func (s *source) release(conn connection) error {
	reusable := conn.end()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !reusable || len(s.idle) == mostIdle {
		return conn.close()
	}
	s.idle = append(s.idle, conn)
	return nil
}

func (s *source) Documents(ctx context.Context) ([]string, error) {
	conn, err := s.acquire(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.release(conn) }()
	return conn.tables(ctx)
}

func (s *source) Begin(ctx context.Context, run *wrappers.Run) (wrappers.Session, error) {
	conn, err := s.acquire(ctx)
	if err != nil {
		return nil, err
	}
	return &session{source: s, conn: conn, run: run, tables: map[*wrappers.Document]*table{}, probed: map[string]bool{}}, nil
}

func (s *source) Close() error {
	var err error
	for conn := s.takeIdle(); conn != nil; conn = s.takeIdle() {
		err = errors.Join(err, conn.close())
	}
	return err
}
