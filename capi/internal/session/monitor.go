package session

// This file shows work to a monitor, always on the caller's thread. That is the only place where an
// interpreter can run its signal handlers, and so see Ctrl-C.

import (
	"context"
	"strings"
	"time"
)

// pollEvery is the pace of calls without an event.
const pollEvery = 50 * time.Millisecond

// A Monitor is a blockqp_monitor.
type Monitor func(event *Reply) (stop bool)

// A relay takes events to the monitor of the call that is running.
type relay struct {
	// deliver returns once the monitor has seen the event. It is nil if there is no monitor.
	deliver Monitor
}

// Write sends a line of the log.
func (r *relay) Write(line []byte) (int, error) {
	if r.deliver != nil {
		event, _ := replyOf("log", map[string]string{"text": strings.TrimSpace(string(line))}) // strings cannot fail
		r.deliver(&event)
	}
	return len(line), nil
}

// beside runs work on a goroutine while this one serves the monitor, which can stop it at any time.
func (r *relay) beside(monitor Monitor, work func(context.Context) (Reply, error)) (Reply, error) {
	if monitor == nil {
		r.deliver = nil
		return work(context.Background())
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	events, stops, ended := make(chan *Reply), make(chan bool), make(chan Reply)
	r.deliver = func(event *Reply) bool {
		events <- event
		return <-stops
	}
	show := func(event *Reply) (stop bool) {
		if ctx.Err() == nil && monitor(event) {
			cancel()
		}
		return ctx.Err() != nil
	}
	go func() { ended <- Guard(func() (Reply, error) { return work(ctx) }) }()
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		select {
		case reply := <-ended:
			return reply, nil
		case event := <-events:
			stops <- show(event)
		case <-ticker.C:
			show(nil)
		}
	}
}

// inPlace runs work on this goroutine, which saves waking two threads. The monitor is then called
// only when work delivers, from this goroutine, so that must be often.
func (r *relay) inPlace(monitor Monitor, work func(context.Context) (Reply, error)) (Reply, error) {
	stopped := false
	r.deliver = func(event *Reply) bool {
		stopped = stopped || monitor != nil && monitor(event)
		return stopped
	}
	return work(context.Background())
}
