package relational

import (
	"fmt"

	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/wrappers"
)

const (
	// rowsOnDemand are read one by one, so that a lookup or an early end costs no more than it must.
	rowsOnDemand = 64
	// cellsAhead is the size of the chunks in which the rest is read, on another goroutine.
	cellsAhead = 2048
)

type cursor struct {
	rows  resultSet
	width int
	run   *wrappers.Run

	current chunk
	// taken counts the rows that were read on demand.
	taken int
	// ahead and stop are set once the goroutine runs; it closes ahead when it ends.
	ahead chan chunk
	stop  chan struct{}
}

type chunk struct {
	rows []xdm.Row
	last bool
	err  error
}

func (c *cursor) Next() (xdm.Item, error) {
	for len(c.current.rows) == 0 {
		if c.current.last {
			return nil, xdm.Blame(c.run.Source, c.current.err)
		}
		c.current = c.nextChunk()
		c.run.Rows.Add(int64(len(c.current.rows)))
	}
	row := &c.current.rows[0]
	c.current.rows = c.current.rows[1:]
	return row, nil
}

func (c *cursor) nextChunk() chunk {
	if c.taken < rowsOnDemand {
		c.taken++
		return c.read(1)
	}
	if c.ahead == nil {
		c.ahead, c.stop = make(chan chunk, 4), make(chan struct{})
		go c.readAhead()
	}
	return <-c.ahead
}

func (c *cursor) readAhead() {
	defer close(c.ahead)
	for {
		next := c.read(1 + cellsAhead/c.width)
		select {
		case c.ahead <- next:
		case <-c.stop:
			return
		}
		if next.last {
			return
		}
	}
}

func (c *cursor) read(count int) (read chunk) {
	defer func() {
		if fault := recover(); fault != nil {
			read = chunk{last: true, err: fmt.Errorf("the database driver failed: %v", fault)}
		}
	}()
	cells := make([]xdm.Cell, count*c.width)
	n, err := c.rows.read(cells, c.width)
	read = chunk{rows: make([]xdm.Row, n), last: n < count || err != nil, err: err}
	for i := range read.rows {
		read.rows[i].Cells = cells[i*c.width : (i+1)*c.width]
	}
	return read
}

func (c *cursor) Close() error {
	if c.ahead != nil {
		close(c.stop)
		for range c.ahead { //nolint:revive // waits for the goroutine
		}
		c.ahead = nil
	}
	return c.rows.close()
}
