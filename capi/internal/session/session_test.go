package session

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/solve"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheBitsAreThoseOfTheGoLibrary(t *testing.T) {
	const path = "../../../testdata/matrixmarket/portfolio"
	want := must(solve.Minimize(t.Context(), must(format.ReadProblem(path)), solve.Options{}))
	for _, inPlace := range []bool{true, false} {
		h := must(New(must(Read(path, Data{}, nil)).Data, Data{}))
		s := must(h.acquire())
		s.small = inPlace
		s.busy.Unlock()
		got := must(h.Solve(func(*Reply) bool { return false }))
		if got.Status != "solved" || got.Objective != want.Objective || !slices.Equal(got.Arrays[0].Values, want.X) {
			t.Errorf("in place %v: got %+v, want %+v", inPlace, got, want)
		}
		h.Close()
		if _, err := h.Solve(nil); err != errClosed {
			t.Errorf("a closed solver gave %v", err)
		}
	}
}

// Python never sends these, so its tests do not cover them.
func TestWhatOnlyCCanGetWrong(t *testing.T) {
	one := []float64{1}
	for want, problem := range map[string]Data{
		"json: is not":         {JSON: []byte("[1]")},
		"files: ":              {JSON: []byte(`{"files": {"H": "H.mtx"}}`)},
		"P: is not one of":     {Arrays: []Array{{Name: "P", Values: one}}},
		"g: is given twice":    {Arrays: []Array{{Name: "g", Values: one}, {Name: "g", Values: one}}},
		"g: must be a dense":   {Arrays: []Array{{Name: "g", Values: one, Ptr: []int32{0}}}},
		"H: a dense 2×2":       {Arrays: []Array{{Name: "H", Rows: 2, Cols: 2, Values: one}}},
		"H: its -1 rows":       {Arrays: []Array{{Name: "H", Rows: -1}}},
		"H: the indices":       {Arrays: []Array{{Name: "H", Rows: 1, Cols: 1, Values: one, Ptr: []int32{0, 1}}}},
		"H: ptr runs from 0 t": {Arrays: []Array{{Name: "H", Rows: 1, Cols: 1, Ptr: []int32{0, math.MaxInt32}}}},
	} {
		if h, err := New(problem, Data{}); h != 0 || err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPanicBecomesAReply(t *testing.T) {
	r := Guard(func() (Reply, error) { panic("out of range") })
	if r.Status != "internal_error" || !strings.Contains(r.Error, "out of range") {
		t.Errorf("got %+v", r)
	}
}
