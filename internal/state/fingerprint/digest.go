package fingerprint

// This file digests any Go value by its content, which a term of the user's own needs.

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"math"
	"reflect"
	"slices"
)

// chunkBytes is how much is gathered for one call of the hash.
const chunkBytes = 1 << 10

type digest struct {
	hash    hash.Hash
	pending []byte
	// within holds the references that lead to the value at hand, so that a cycle ends.
	within []reference
}

type reference struct {
	address uintptr
	kind    reflect.Type
}

func newDigest() *digest { return &digest{hash: sha256.New(), pending: make([]byte, 0, chunkBytes)} }

func (d *digest) sum() Sum {
	d.flush()
	return Sum(d.hash.Sum(nil))
}

func (d *digest) flush() {
	d.hash.Write(d.pending)
	d.pending = d.pending[:0]
}

func (d *digest) word(w uint64) {
	if len(d.pending) >= chunkBytes {
		d.flush()
	}
	d.pending = binary.LittleEndian.AppendUint64(d.pending, w)
}

func (d *digest) text(s string) {
	d.word(uint64(len(s)))
	d.pending = append(d.pending, s...)
}

func (d *digest) values(values ...any) {
	for _, value := range values {
		switch list := value.(type) {
		case []float64:
			d.word(uint64(len(list)))
			for _, v := range list {
				d.word(math.Float64bits(v))
			}
		case []int32:
			d.word(uint64(len(list)))
			for _, v := range list {
				d.word(uint64(v))
			}
		default:
			d.value(reflect.ValueOf(value))
		}
	}
}

// value passes over functions and channels, which have no content to see.
func (d *digest) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		d.text("nil")
	case v.CanInt():
		d.word(uint64(v.Int()))
	case v.CanUint():
		d.word(v.Uint())
	case v.CanFloat():
		d.word(math.Float64bits(v.Float()))
	case v.CanComplex():
		d.values(real(v.Complex()), imag(v.Complex()))
	case kind == reflect.String:
		d.text(v.String())
	case kind == reflect.Bool && v.Bool():
		d.word(1)
	case kind == reflect.Bool:
		d.word(0)
	case kind == reflect.Array:
		d.items(v)
	case kind == reflect.Struct:
		for k := range v.NumField() {
			d.value(v.Field(k))
		}
	case kind == reflect.Interface:
		if !v.IsNil() {
			d.text(v.Elem().Type().String())
		}
		d.value(v.Elem())
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map:
		d.follow(v)
	}
}

func (d *digest) follow(v reflect.Value) {
	here := reference{v.Pointer(), v.Type()}
	if slices.Contains(d.within, here) {
		return
	}
	d.within = append(d.within, here)
	switch v.Kind() {
	case reflect.Pointer:
		d.value(v.Elem())
	case reflect.Slice:
		d.items(v)
	default:
		d.entries(v)
	}
	d.within = d.within[:len(d.within)-1]
}

func (d *digest) items(v reflect.Value) {
	d.word(uint64(v.Len()))
	for k := range v.Len() {
		d.value(v.Index(k))
	}
}

// entries digests a map in an order that does not depend on the run.
func (d *digest) entries(v reflect.Value) {
	var sums []Sum
	for key, value := range v.Seq2() {
		entry := newDigest()
		entry.within = d.within
		entry.value(key)
		entry.value(value)
		sums = append(sums, entry.sum())
	}
	slices.SortFunc(sums, func(a, b Sum) int { return bytes.Compare(a[:], b[:]) })
	d.values(sums)
}
