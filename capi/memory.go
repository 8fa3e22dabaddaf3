package main

// This file views the caller's memory as Go values, and copies replies into C's.

/*
#include <stdlib.h>
#include "blockqp.h"

static int call_monitor(blockqp_monitor monitor, const blockqp_reply *event, void *user) {
	return monitor(event, user);
}
*/
import "C"

import (
	"unsafe"

	"github.com/blockqp/blockqp/capi/internal/session"
)

// view returns data whose numbers are the caller's own, and so valid only during the call. A NULL
// pointer gives a nil slice, whose length package session then finds wrong.
func view(data *C.blockqp_data) (d session.Data) {
	if data == nil {
		return d
	}
	d.JSON = []byte(C.GoString(data.json))
	for _, a := range sliceAt[C.blockqp_array](data.arrays, int(data.count)) {
		array := session.Array{Name: C.GoString(a.name), Rows: int(a.rows), Cols: int(a.cols), ByColumns: a.by_columns != 0,
			Values: sliceAt[float64](a.values, int(a.count)), Indices: sliceAt[int32](a.indices, int(a.count))}
		runs, _ := array.Shape()
		array.Ptr = sliceAt[int32](a.ptr, runs+1)
		d.Arrays = append(d.Arrays, array)
	}
	return d
}

func sliceAt[T, P any](first *P, count int) []T {
	if first == nil || count < 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(first)), count)
}

// alignment suits each type in a reply.
const alignment = 8

// A block lays out values one after another. Without a base it only counts their bytes.
type block struct {
	base unsafe.Pointer
	used int
}

// reserve returns room for count zero values, and one more byte, which ends a string.
func reserve[T any](b *block, count int) []T {
	start := b.used
	b.used += (count*int(unsafe.Sizeof(*new(T))) + alignment) / alignment * alignment
	if b.base == nil {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Add(b.base, start)), count)
}

// store copies values into the block, and returns their address as the C type P.
func store[P, T any](b *block, values []T) *P {
	if values == nil {
		return nil
	}
	room := reserve[T](b, len(values))
	copy(room, values)
	return (*P)(unsafe.Pointer(unsafe.SliceData(room)))
}

func (b *block) text(s string) *C.char {
	if s == "" {
		return nil
	}
	return store[C.char](b, []byte(s))
}

func (b *block) reply(r *session.Reply) {
	head, arrays := reserve[C.blockqp_reply](b, 1), reserve[C.blockqp_array](b, len(r.Arrays))
	for k, a := range r.Arrays {
		array := C.blockqp_array{name: b.text(a.Name), count: C.int64_t(len(a.Values)), values: store[C.double](b, a.Values),
			rows: C.int32_t(a.Rows), cols: C.int32_t(a.Cols), ptr: store[C.int32_t](b, a.Ptr), indices: store[C.int32_t](b, a.Indices)}
		if a.ByColumns {
			array.by_columns = 1
		}
		if arrays != nil {
			arrays[k] = array
		}
	}
	reply := C.blockqp_reply{status: b.text(r.Status), error: b.text(r.Error), objective: C.double(r.Objective),
		data: C.blockqp_data{json: store[C.char](b, r.JSON), arrays: unsafe.SliceData(arrays), count: C.int32_t(len(arrays))}}
	if head != nil {
		head[0] = reply
	}
}

// export copies a reply into one block, which free releases.
func export(r session.Reply) *C.blockqp_reply {
	var counted block
	counted.reply(&r)
	filled := block{base: C.malloc(C.size_t(counted.used))}
	clear(unsafe.Slice((*byte)(filled.base), counted.used))
	filled.reply(&r)
	return (*C.blockqp_reply)(filled.base)
}

func monitorOf(monitor C.blockqp_monitor, user unsafe.Pointer) session.Monitor {
	if monitor == nil {
		return nil
	}
	return func(event *session.Reply) (stop bool) {
		var exported *C.blockqp_reply
		if event != nil {
			exported = export(*event)
			defer C.free(unsafe.Pointer(exported))
		}
		return C.call_monitor(monitor, exported, user) != 0
	}
}
