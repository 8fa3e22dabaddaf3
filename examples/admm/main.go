// Admm runs cyclic and randomly permuted ADMM on three blocks, where only the second converges. The
// matrix is that of Chen, He, Ye and Yuan (2016).
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

func main() {
	m := opt.New()
	x, y, z := m.Scalar("x"), m.Scalar("y"), m.Scalar("z")
	m.Require("first", opt.Eq(x.Plus(y).Plus(z), 6))
	m.Require("second", opt.Eq(x.Plus(y).Plus(z.Scale(2)), 9))
	m.Require("third", opt.Eq(x.Plus(y.Scale(2)).Plus(z.Scale(2)), 11))

	for _, method := range []solve.Method{solve.ADMM, solve.RPADMM} {
		options := solve.Options{Method: method, Sweep: solve.Sweep{Plain: true, BlockCount: 3}}
		s, err := m.Solve(context.Background(), options)
		if unsolved, ok := errors.AsType[*opt.UnsolvedError](err); ok {
			fmt.Printf("%v: %v\n", method, unsolved.Status)
		} else if err != nil {
			log.Fatal(err)
		} else {
			fmt.Printf("%v: solved, at %.3f\n", method, s.Value(opt.Concat(x, y, z)))
		}
	}
}
