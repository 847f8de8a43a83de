package lookup

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/xylem-mediator/xylem/wrappers"
)

// mostNamed is how many missing keys a warning spells out.
const mostNamed = 50

// Missing gathers the keys that a source did not find, for one warning. The zero value is ready.
type Missing struct {
	mutex sync.Mutex
	seen  map[uint64]bool
	named []string
}

// Add notes a key, once.
func (m *Missing) Add(key string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	hash := xxh3.HashString(key)
	if m.seen[hash] {
		return
	}
	if m.seen == nil {
		m.seen = map[uint64]bool{}
	}
	if m.seen[hash] = true; len(m.named) < mostNamed {
		m.named = append(m.named, strconv.Quote(key))
	}
}

// Report warns of the keys, if there are any.
func (m *Missing) Report(run *wrappers.Run, source string) {
	if len(m.named) == 0 {
		return
	}
	message := fmt.Sprintf("%s: not found: %s", source, strings.Join(m.named, ", "))
	if more := len(m.seen) - len(m.named); more > 0 {
		message += fmt.Sprintf(" and %d more", more)
	}
	run.Warn(message)
	m.seen, m.named = nil, nil
}
