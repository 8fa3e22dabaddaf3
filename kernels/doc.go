// Package kernels holds the solver's inner loops: passes over vectors, products with sparse and
// dense rows, and the tiles of a dense factorization.
//
// Each comes in portable Go and, on amd64, in assembly for AVX2 and AVX-512. The widest [Set] that
// the processor has is used, unless the environment variable BLOCKQP_SIMD names another or the
// build has the purego tag. Sets round differently. Within one, a result depends on the values
// alone, never on their alignment.
//
// A kernel panics if its operands do not fit together. It allocates nothing, and runs on the
// calling goroutine. Assembly cannot be preempted, so cut very long operands into pieces.
// Operands must not overlap, except where a kernel allows it.
package kernels

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg kernels
//go:generate go run -C gen . -panels -out ../../internal/linalg/dense/panel_amd64.s -stubs ../../internal/linalg/dense/panel_amd64.go -pkg dense
//go:generate go run -C gen . -ldl -out ../../internal/linalg/ldl/kernel_amd64.s -stubs ../../internal/linalg/ldl/kernel_amd64.go -pkg ldl
//go:generate go run -C gen . -sweep -out ../../internal/engine/sweep/kernel_amd64.s -stubs ../../internal/engine/sweep/kernel_amd64.go -pkg sweep
