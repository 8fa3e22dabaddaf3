package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/internal/problem/presolve"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// infiniteBound is the magnitude from which the solver takes a bound as absent.
const infiniteBound = 1e20

// A problemInfo is what info prints.
type problemInfo struct {
	Variables  int               `json:"variables"`
	Equalities int               `json:"equalities"`
	Ranged     int               `json:"ranged_rows"`
	Maximize   bool              `json:"maximize"`
	Data       []dataCensus      `json:"data"`
	Terms      map[string]int    `json:"terms,omitempty"` // how many of each type
	TermRows   int               `json:"term_rows,omitempty"`
	RowTerms   map[string]int    `json:"row_terms,omitempty"`
	Blocks     []int             `json:"blocks,omitempty"`
	Plan       expectedPlan      `json:"plan"`
	Presolve   *presolve.Summary `json:"presolve,omitempty"`
}

// An expectedPlan is a solve.Plan with the keys of its JSON form.
type expectedPlan struct {
	Method    solve.Method `json:"method"`
	Inner     solve.Inner  `json:"inner"`
	Reason    string       `json:"reason"`
	Memory    int64        `json:"memory_bytes"`
	Fallbacks string       `json:"fallbacks"`
}

// A dataCensus describes a matrix or a vector. Its range is that of the finite nonzero magnitudes.
type dataCensus struct {
	Symbol   string  `json:"symbol"`
	Rows     int     `json:"rows"`
	Cols     int     `json:"cols"`
	Nonzeros int     `json:"nonzeros"`
	Infinite int     `json:"infinite"`
	Smallest float64 `json:"smallest"`
	Largest  float64 `json:"largest"`
}

type infoCommand struct {
	problem problemFlags
	solver  solverFlags
	json    bool
}

func newInfoCommand() *cobra.Command {
	c := &infoCommand{}
	command := &cobra.Command{
		Use:     "info PROBLEM",
		Short:   "Describe a problem, and the method and memory that solving it would take",
		Example: "  blockqp info testdata/matrixmarket/portfolio",
		Args:    operands(0, 1),
		RunE:    c.run,
	}
	command.Flags().BoolVar(&c.json, "json", false, "print the description as JSON")
	c.solver.RegisterResources(command.Flags())
	c.problem.register(command)
	return command
}

func (c *infoCommand) run(command *cobra.Command, args []string) error {
	problem, options, err := c.problem.readWith(&c.solver, command, args)
	if err != nil {
		return err
	}
	found := describeProblem(problem.Problem)
	err = found.addPlan(command.Context(), problem.Problem, options)
	if err != nil {
		return c.solver.explain(err, problem)
	}
	if c.json {
		return printJSON(command, found)
	}
	found.print(command)
	return nil
}

// addPlan adds what the solve command would begin with.
func (c *problemInfo) addPlan(ctx context.Context, p *solve.Problem, options solve.Options) error {
	solver, err := solve.New(p, options)
	if err != nil {
		return err
	}
	plan, err := solver.Plan(ctx)
	c.Plan, c.Presolve = expectedPlan(plan), driver.Open((*driver.Handle)(solver)).Presolved()
	return err
}

func printPresolve(command *cobra.Command, s *presolve.Summary) {
	printTo(command, "presolve    leaves %d of %s, %d of %s and %d of %d entries\n", s.After.Variables, plural.Of(s.Before.Variables, "variable"),
		s.After.Rows, plural.Of(s.Before.Rows, "row"), s.After.Entries, s.Before.Entries)
	var counts []string
	for _, c := range s.Reductions {
		counts = append(counts, plural.Of(c.Count, c.Reduction))
	}
	printTo(command, "removed     %s\n", strings.Join(counts, ", "))
}

func (p expectedPlan) print(command *cobra.Command) {
	method := p.Method.String()
	if p.Method == solve.Auto {
		method = "none"
	} else if p.Inner != solve.AutoInner {
		method += " with " + p.Inner.String()
	}
	printTo(command, "method      %s: %s\n", method, p.Reason)
	if p.Fallbacks != "" {
		printTo(command, "fallbacks   %s\n", p.Fallbacks)
	}
	printTo(command, "memory      up to about %s\n", memory.Format(float64(p.Memory)))
}

func describeProblem(p *solve.Problem) problemInfo {
	c := problemInfo{Variables: max(len(p.G), len(p.LB), len(p.UB)), Maximize: p.Maximize, Blocks: p.Blocks,
		Terms: countTerms(p.Terms), RowTerms: countTerms(p.RowTerms)}
	c.addMatrix("H", p.H)
	c.addMatrix("F", p.F)
	c.Equalities, c.Ranged, c.TermRows = c.addMatrix("A", p.A), c.addMatrix("C", p.C), c.addMatrix("K", p.K)
	c.addVector("g", p.G, math.Inf(1))
	c.addVector("y", p.Y, math.Inf(1))
	c.addVector("b", p.B, math.Inf(1))
	c.addVector("l", p.L, infiniteBound)
	c.addVector("u", p.U, infiniteBound)
	c.addVector("e", p.E, math.Inf(1))
	c.addVector("lb", p.LB, infiniteBound)
	c.addVector("ub", p.UB, infiniteBound)
	return c
}

func countTerms(terms []solve.Term) map[string]int {
	counts := map[string]int{}
	for _, term := range terms {
		counts[termType(term)] += max(1, term.Count)
	}
	return counts
}

// addMatrix returns the number of rows.
func (c *problemInfo) addMatrix(symbol string, m solve.Matrix) int {
	entries, given := m.(sparse.Matrix)
	if !given {
		return 0
	}
	d := dataCensus{Symbol: symbol}
	d.Rows, d.Cols = entries.Dims()
	entries.DoNonZero(func(_, _ int, value float64) { d.add(value) })
	c.Data, c.Variables = append(c.Data, d), d.Cols
	return d.Rows
}

func (c *problemInfo) addVector(symbol string, vector []float64, infinity float64) {
	if vector == nil {
		return
	}
	d := dataCensus{Symbol: symbol, Rows: len(vector), Cols: 1}
	for _, value := range vector {
		if math.Abs(value) >= infinity {
			d.Infinite++
		} else if value != 0 {
			d.add(value)
		}
	}
	c.Data = append(c.Data, d)
}

func (d *dataCensus) add(value float64) {
	d.Nonzeros++
	if d.Nonzeros == 1 || math.Abs(value) < d.Smallest {
		d.Smallest = math.Abs(value)
	}
	d.Largest = max(d.Largest, math.Abs(value))
}

func (c *problemInfo) print(command *cobra.Command) {
	sense := map[bool]string{false: "minimize", true: "maximize"}[c.Maximize]
	printTo(command, "problem     %s over %s, with %s and %s\n", sense, plural.Of(c.Variables, "variable"),
		plural.Of(c.Equalities, "equality"), plural.Of(c.Ranged, "ranged row"))
	for _, kind := range slices.Sorted(maps.Keys(c.Terms)) {
		printTo(command, "terms       %d of type %s\n", c.Terms[kind], kind)
	}
	for _, kind := range slices.Sorted(maps.Keys(c.RowTerms)) {
		printTo(command, "row terms   %d of type %s\n", c.RowTerms[kind], kind)
	}
	if len(c.Blocks) > 0 {
		printTo(command, "blocks      %d, of sizes from %d to %d\n", len(c.Blocks), slices.Min(c.Blocks), slices.Max(c.Blocks))
	}
	if c.Presolve != nil {
		printPresolve(command, c.Presolve)
	}
	c.Plan.print(command)
	table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\n\trows\tcolumns\tnonzeros\tinfinite\tsmallest\tlargest\t")
	for _, d := range c.Data {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%.3g\t%.3g\t\n", d.Symbol, d.Rows, d.Cols, d.Nonzeros, d.Infinite, d.Smallest, d.Largest)
	}
	_ = table.Flush() // run reports a failure
}

// termType spells a term's Go type as problem.json does: GroupL2 is group_l2, and PSDCone psd_cone.
func termType(term solve.Term) string {
	var name strings.Builder
	letters := []rune(reflect.TypeOf(term.Func).Name())
	for k, letter := range letters {
		if k > 0 && unicode.IsUpper(letter) && (unicode.IsLower(letters[k-1]) || k+1 < len(letters) && unicode.IsLower(letters[k+1])) {
			name.WriteByte('_')
		}
		name.WriteRune(unicode.ToLower(letter))
	}
	return name.String()
}
