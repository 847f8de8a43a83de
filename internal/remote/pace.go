package remote

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// margin widens the gap between requests: sent exactly at a service's rate, some arrive too close together.
const margin = 1.12

// pacers holds a *pacer for each host, shared by all sources and runs of the process.
var pacers sync.Map

// pacer spaces the requests to one host. It is no token bucket, because sources that share a host may be allowed
// different rates, and because a gap is measured from when the last request really left.
type pacer struct {
	// turn holds the time of the last request, while no other is waiting to leave.
	turn      chan time.Time
	heldUntil atomic.Pointer[time.Time]
}

func pacerOf(host string) *pacer {
	fresh := &pacer{turn: make(chan time.Time, 1)}
	fresh.turn <- time.Time{}
	fresh.heldUntil.Store(&time.Time{})
	known, _ := pacers.LoadOrStore(strings.ToLower(host), fresh)
	return known.(*pacer)
}

func (p *pacer) wait(ctx context.Context, rate float64) error {
	var last time.Time
	select {
	case last = <-p.turn:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer func() { p.turn <- last }()
	due := last.Add(time.Duration(margin / rate * float64(time.Second)))
	for {
		rest := max(time.Until(due), time.Until(*p.heldUntil.Load()))
		if rest <= 0 {
			last = time.Now()
			return nil
		}
		if err := Sleep(ctx, rest); err != nil {
			return err
		}
	}
}

func (p *pacer) hold(wait time.Duration) {
	if until := time.Now().Add(wait); until.After(*p.heldUntil.Load()) {
		p.heldUntil.Store(&until)
	}
}

// Sleep waits, unless ctx ends first.
func Sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
