// Command capi is the shared library that blockqp.h describes. This package only crosses the border
// between C and Go, and package session does the work.
package main

/*
#include "blockqp.h"

// cgo has no const, so these give the exported functions the header's signatures.
typedef const blockqp_data const_data;
typedef const char const_char;
*/
import "C"

import (
	"errors"
	"unsafe"

	"github.com/blockqp/blockqp/capi/internal/session"
)

func main() {}

//export blockqp_new
func blockqp_new(problem, options *C.const_data, solver *C.blockqp_solver) *C.blockqp_reply {
	return answer(func() (session.Reply, error) {
		if solver == nil {
			return session.Reply{}, errors.New("solver: is NULL")
		}
		handle, err := session.New(view(problem), view(options))
		*solver = C.blockqp_solver(handle)
		return session.Done, err
	})
}

//export blockqp_update
func blockqp_update(solver C.blockqp_solver, change *C.const_data) *C.blockqp_reply {
	return answer(func() (session.Reply, error) { return session.Done, session.Handle(solver).Update(view(change)) })
}

//export blockqp_solve
func blockqp_solve(solver C.blockqp_solver, monitor C.blockqp_monitor, user unsafe.Pointer) *C.blockqp_reply {
	return answer(func() (session.Reply, error) { return session.Handle(solver).Solve(monitorOf(monitor, user)) })
}

//export blockqp_close
func blockqp_close(solver C.blockqp_solver) { session.Handle(solver).Close() }

//export blockqp_read
func blockqp_read(path *C.const_char, options *C.const_data, monitor C.blockqp_monitor, user unsafe.Pointer) *C.blockqp_reply {
	return answer(func() (session.Reply, error) {
		return session.Read(C.GoString(path), view(options), monitorOf(monitor, user))
	})
}

//export blockqp_write
func blockqp_write(path *C.const_char, problem *C.const_data) *C.blockqp_reply {
	return answer(func() (session.Reply, error) { return session.Done, session.Write(C.GoString(path), view(problem)) })
}

//export blockqp_expect
func blockqp_expect(problem, options *C.const_data, monitor C.blockqp_monitor, user unsafe.Pointer) *C.blockqp_reply {
	return answer(func() (session.Reply, error) {
		return session.Expect(view(problem), view(options), monitorOf(monitor, user))
	})
}

//export blockqp_analyze
func blockqp_analyze(problem, options *C.const_data, monitor C.blockqp_monitor, user unsafe.Pointer) *C.blockqp_reply {
	return answer(func() (session.Reply, error) {
		return session.Analyze(view(problem), view(options), monitorOf(monitor, user))
	})
}

func answer(call func() (session.Reply, error)) *C.blockqp_reply {
	return export(session.Guard(call))
}
