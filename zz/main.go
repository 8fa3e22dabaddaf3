package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/engine/conic"
	"github.com/blockqp/blockqp/solve"
)

func main() {
	prof := flag.String("prof", "", "")
	reps := flag.Int("reps", 1, "")
	threads := flag.Int("threads", 1, "")
	quiet := flag.Bool("q", false, "")
	auto := flag.Bool("auto", false, "")
	flag.Parse()
	var ps []*solve.Problem
	for _, d := range flag.Args() {
		p, err := format.ReadProblem(d)
		if err != nil {
			panic(err)
		}
		ps = append(ps, p)
	}
	if *prof != "" {
		f, _ := os.Create(*prof)
		pprof.StartCPUProfile(f)
		defer pprof.StopCPUProfile()
	}
	var li, lw, ls float64
	bad, line := 0, ""
	for k, d := range flag.Args() {
		best := math.Inf(1)
		var r *solve.Result
		for range *reps {
			t := time.Now()
			var err error
			conic.Solves = 0
			o := solve.Options{Method: solve.Interior, Threads: *threads, TimeLimit: 10 * time.Second, MaxIterations: 200}
			if *auto {
				o.Method, o.MaxIterations = solve.Auto, 0
			}
			r, err = solve.Minimize(context.Background(), ps[k], o)
			if err != nil {
				panic(err)
			}
			best = min(best, time.Since(t).Seconds())
		}
		peer := 10.0
		fs, _ := filepath.Glob("/root/.cache/blockqp-referee/peers/* " + filepath.Base(d) + " 1 *")
		for _, f := range fs {
			b, _ := os.ReadFile(f)
			var v float64
			fmt.Sscan(strings.Trim(strings.Split(string(b), ",")[1], " ]"), &v)
			peer = min(peer, v)
		}
		mark := ""
		if r.Status != solve.Solved {
			bad++
			mark = "!"
		}
		line += fmt.Sprintf("%d%s ", r.Iterations, mark)
		li += math.Log(float64(r.Iterations))
		lw += math.Log(float64(3*r.Iterations + conic.Solves))
		ls += math.Log(peer / best)
		if !*quiet {
			fmt.Printf("%-28s %v %v it=%d %.3fms x%.1f obj=%.8g\n", filepath.Base(d), r.Status, r.Methods, r.Iterations, best*1e3, peer/best, r.Objective)
		}
	}
	n := float64(len(ps))
	fmt.Printf("bad=%d it=%.2f work=%.1f speed=%.2f | %s\n", bad, math.Exp(li/n), math.Exp(lw/n), math.Exp(ls/n), line)
}
