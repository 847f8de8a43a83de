package limits

import (
	"runtime"
	"runtime/metrics"
	"sync/atomic"
)

// lookEvery is how many bytes may be announced between two looks at the heap.
const lookEvery = 256 << 10

// Meter holds work to the limit memory-bytes, where that work has no errors of its own to return.
// It is safe for concurrent use.
type Meter struct {
	limit int64
	what  string
	// announced counts the bytes since the last look; live is what the last collection left.
	announced, live atomic.Int64
}

// Meter returns a meter whose refusal says what, as in "the comparison must hold too much in memory".
func (l Limits) Meter(what string) *Meter { return &Meter{limit: l.MemoryBytes, what: what} }

// Take announces that about so many bytes will be allocated. If the process has no room for them, it unwinds to Catch.
// The figure decides how soon the heap is looked at, so only a large one need be close.
func (m *Meter) Take(bytes int) {
	if m.announced.Add(int64(bytes)) < lookEvery {
		return
	}
	m.announced.Store(0)
	// The margin keeps work that is just within the limit from collecting at every look.
	if MemoryInUse()+int64(bytes) <= max(m.limit, m.live.Load()+m.limit/8) {
		return
	}
	runtime.GC()
	live := MemoryInUse()
	if live+int64(bytes) > m.limit {
		panic(&Exceeded{Setting: "memory-bytes", What: m.what, Limit: m.limit})
	}
	m.live.Store(live)
}

// Catch makes the refusal of a Meter an error. It must be deferred directly.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Exceeded:
		*err = cause
	default:
		panic(cause)
	}
}

// MemoryInUse covers the whole process: Go cannot tell one task's memory from another's.
func MemoryInUse() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
