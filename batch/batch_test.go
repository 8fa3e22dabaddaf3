package batch

import (
	"context"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// checkAgainstMinimize runs a batch, and compares each result with that of a solve on its own.
func checkAgainstMinimize(t *testing.T, jobs []Job, o Options) []Outcome {
	t.Helper()
	dir := t.TempDir()
	outcomes := must(Run(t.Context(), jobs, dir, o))(t)
	for k, job := range jobs {
		load := job.Load
		if load == nil {
			load = func(context.Context) (*solve.Problem, error) { return format.ReadProblem(job.Name) }
		}
		want, got := must(solve.Minimize(t.Context(), must(load(t.Context()))(t), o.Solve))(t), outcomes[k]
		if got.Status != want.Status || got.Iterations != want.Iterations || !sameBits(storedPoint(t, dir, got), want.Point) {
			t.Errorf("%s: got %+v, want %v after %d iterations, at the same point", job.Name, got, want.Status, want.Iterations)
		}
	}
	return outcomes
}

func TestEachProblemGetsTheAnswerOfASolve(t *testing.T) {
	jobs := append(smallJobs(4), jobOf("wide", program(9, 120)))
	for _, path := range must(filepath.Glob("../testdata/matrixmarket/*/g.mtx"))(t) {
		jobs = append(jobs, Job{Name: filepath.Dir(path)})
	}
	// In so little memory the larger problems are planned, and have to wait for more threads.
	checkAgainstMinimize(t, jobs, Options{Solve: solve.Options{Threads: 8, MaxMemory: 1 << 30}, Memory: 2 << 20})
}

// The larger problems of the set would take minutes. BLOCKQP_TEST_ALL=1 includes them.
func TestMarosMeszarosGetTheAnswersOfASolve(t *testing.T) {
	paths, _ := filepath.Glob("../../shared/data/maros/*")
	if len(paths) == 0 {
		t.Skip("the Maros-Meszaros problems are not in ../shared/data/maros")
	}
	var jobs []Job
	for _, path := range paths {
		if job := (Job{Name: path}); guessBytes(job) < 32<<10 || os.Getenv("BLOCKQP_TEST_ALL") != "" {
			jobs = append(jobs, job)
		}
	}
	checkAgainstMinimize(t, jobs, Options{Solve: solve.Options{MaxIterations: 200}})
}

type faultyTerm struct{ prox.Term }

func (faultyTerm) Prox(_, _ []float64, _ float64) { panic("a bug in the term") }

func TestABadProblemFailsAlone(t *testing.T) {
	panicking, dir := program(1, 8), t.TempDir()
	panicking.Terms = []solve.Term{{Func: faultyTerm{prox.Zero{}}, Offset: 4}}
	jobs := []Job{jobOf("panics", panicking), {Name: "=nowhere"}, jobOf("empty", &solve.Problem{}), jobOf("huge", program(1, 400)),
		{Name: "unloaded", Load: func(context.Context) (*solve.Problem, error) { return nil, errors.New("no data") }}, jobOf("fine", program(1, 8))}
	outcomes := must(Run(t.Context(), jobs, dir, Options{Memory: 1 << 20}))(t)
	for k, message := range []string{"a bug in the term", "=nowhere", "variables", "needs about", "no data"} {
		if o := outcomes[k]; o.Status != 0 || !strings.Contains(o.Message, message) {
			t.Errorf("got %+v, want a failure with %q", o, message)
		}
	}
	table := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(filepath.Join(dir, tableName)))(t)))).ReadAll())(t)
	if len(table) != 7 || table[2][0] != "'=nowhere" || table[2][2] != "error" || table[6][2] != "solved" {
		t.Errorf("the table is %q", table)
	}
}

func TestRunKeepsWhatStillHolds(t *testing.T) {
	dir, data := t.TempDir(), program(1, 8)
	jobs := []Job{jobOf("easy", &solve.Problem{G: []float64{1}, LB: []float64{0}}), jobOf("hard", data),
		jobOf("infeasible", &solve.Problem{LB: []float64{1}, UB: []float64{0}})}
	o := Options{Solve: solve.Options{MaxIterations: 3, Threads: 1}}
	for _, step := range []struct {
		name   string
		change func()
		kept   []bool
	}{
		{"first run", func() {}, []bool{false, false, false}},
		{"no change", func() {}, []bool{true, true, true}},
		{"threads", func() { o.Solve.Threads = 2 }, []bool{true, false, true}},
		{"limit", func() { o.Solve.MaxIterations = 0 }, []bool{true, false, true}},
		{"limit, with all solved", func() { o.Solve.TimeLimit = time.Hour }, []bool{true, true, true}},
		{"data", func() { data.G[0]++ }, []bool{true, false, true}},
		{"term", func() { data.Terms[0].Func = prox.L1{Weight: 0.2} }, []bool{true, false, true}},
		{"lost vector", func() { _ = os.Remove(filepath.Join(dir, "easy", "x.mtx")) }, []bool{false, true, true}},
		{"wrong vector", func() {
			writeFile(t, filepath.Join(dir, "easy", "x.mtx"), []byte("%%MatrixMarket matrix array real general\n1 1\n5\n"))
		}, []bool{false, true, true}},
		{"lost multipliers", func() { _ = os.Remove(filepath.Join(dir, "hard", "mu.mtx")) }, []bool{true, false, true}},
		{"false certificate", func() {
			path := filepath.Join(dir, "easy", "result.json")
			writeFile(t, path, []byte(strings.Replace(string(must(os.ReadFile(path))(t)), "solved", "dual_infeasible", 1)))
		}, []bool{false, true, true}},
		{"tolerance", func() { o.Solve.Tolerance = &solve.Tolerance{Abs: 1e-7} }, []bool{false, false, false}},
		{"method", func() { o.Solve.Method = solve.Split }, []bool{false, false, false}},
	} {
		step.change()
		for k, got := range must(Run(t.Context(), jobs, dir, o))(t) {
			if got.Kept != step.kept[k] || got.Status == 0 {
				t.Errorf("%s: got %+v", step.name, got)
			}
		}
	}
}

func TestInterruptedProblemGoesOnFromItsCheckpoint(t *testing.T) {
	dir, p := t.TempDir(), program(1, 12)
	jobs := []Job{jobOf("running", p), jobOf("waiting", p)}
	o := Options{Interval: time.Nanosecond, Solve: solve.Options{Method: solve.RPADMM, Threads: 1, MaxIterations: 8, Sweep: solve.Sweep{Plain: true}}}
	want := must(solve.Minimize(t.Context(), p, o.Solve))(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []int
	o.Solve.Callback = func(check solve.Progress) bool {
		seen = append(seen, check.Iteration)
		if check.Iteration == 5 {
			cancel()
		}
		return true
	}
	first := must(Run(ctx, jobs, dir, o))(t)
	if first[0].Status != solve.Interrupted || first[0].Iterations != 5 || first[1].Status != solve.Interrupted || storedPoint(t, dir, first[0]).X == nil {
		t.Errorf("got %+v", first)
	}
	seen = nil
	second := must(Run(t.Context(), jobs, dir, o))(t)
	if seen[0] != 4 || !sameBits(storedPoint(t, dir, second[0]), want.Point) {
		t.Errorf("got %+v after the iterations %v", second, seen)
	}
	p.G[0]++ // the checkpoint is now out of date, which in a batch is no fault
	if third := must(Run(t.Context(), jobs, dir, o))(t); third[0].Status != solve.IterationLimit {
		t.Errorf("got %+v", third)
	}
}

func TestFoldersAreDistinctAndDoNotDependOnTheOrder(t *testing.T) {
	names := []string{"a/plant", "b/plant/", "c/Plant.mps.gz", "d/alone.qps", "summary.csv", ".", "..", "x/" + strings.Repeat("é", 200)}
	var jobs []Job
	for _, name := range names {
		jobs = append(jobs, Job{Name: name})
	}
	folders := must(nameFolders(jobs))(t)
	for _, folder := range folders {
		if !filepath.IsLocal(folder) || folder[0] == '.' || folder == tableName || len(folder) > 255 {
			t.Errorf("%q is no name for a result folder", folder)
		}
	}
	slices.Reverse(jobs)
	reversed := must(nameFolders(jobs))(t)
	slices.Reverse(reversed)
	if !slices.Equal(folders, reversed) || folders[3] != "alone" || len(distinct(folders)) != len(names) {
		t.Errorf("got %q, and in the other order %q", folders, reversed)
	}
	_, err := nameFolders([]Job{{Name: "a/plant"}, {Name: "a/plant/"}})
	wantError(t, err, "listed twice")
}

func TestBudgetIsNeverExceeded(t *testing.T) {
	const threads, bytes = 4, 1000
	b := newBudget(threads, bytes, 100)
	var group sync.WaitGroup
	var mutex sync.Mutex
	held, used := 0, int64(0)
	for k := range int64(100) {
		need, g := 1+k*k*37%bytes, must(b.acquire(t.Context(), 0))(t)
		group.Go(func() {
			defer g.release()
			if !g.serves(need) && (g.exchange(t.Context(), need) != nil || !g.serves(need)) {
				t.Errorf("%d bytes do not fit after waiting", need)
			}
			for _, sign := range []int{1, -1} {
				mutex.Lock()
				held, used = held+sign*g.threads, used+int64(sign)*need
				if held > threads || used > bytes {
					t.Errorf("%d threads and %d bytes are in use", held, used)
				}
				mutex.Unlock()
				time.Sleep(50 * time.Microsecond)
			}
		})
	}
	group.Wait()
	if server := newBudget(64, 256<<30, 1000); server.threadsFor(1<<20) != 1 || server.threadsFor(8<<30) != 64 {
		t.Error("a small problem must get one thread, and a large one all")
	}
}
