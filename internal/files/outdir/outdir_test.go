package outdir

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/atomicfile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestANewResultRemovesOnlyTheOldOne(t *testing.T) {
	dir := t.TempDir()
	check(t, Write(dir, []byte("old"), []Vector{{"x", []float64{1}}, {"mu", []float64{2}}}, atomicfile.File{Name: "conflict.csv", Content: atomicfile.Bytes(nil)}))
	check(t, os.WriteFile(filepath.Join(dir, "notes.mtx"), nil, 0o666))
	check(t, Write(dir, []byte("new"), []Vector{{"x", []float64{0.25, -3}}, {"mu", nil}}))
	listing, err := os.ReadDir(dir)
	check(t, err)
	endings := map[string]string{"notes.mtx": "", "x.mtx": "2 1\n0.25\n-3\n", Summary: "new"}
	for _, entry := range listing {
		text, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		if want, known := endings[entry.Name()]; !known || !strings.HasSuffix(string(text), want) || len(listing) != len(endings) {
			t.Errorf("of %d files, %s holds %q", len(listing), entry.Name(), text)
		}
	}
}

func TestPrepareSparesAnInputUnderAnyName(t *testing.T) {
	dir, input := filepath.Join(t.TempDir(), "new", "result"), filepath.Join(t.TempDir(), "g.mtx")
	check(t, os.WriteFile(input, nil, 0o666))
	check(t, Prepare(dir, []string{input}))
	if err := os.Link(input, filepath.Join(dir, "x.mtx")); err != nil {
		t.Skipf("there are no hard links here: %v", err)
	}
	if err := Prepare(dir, []string{"absent", input}); err == nil || !strings.Contains(err.Error(), "overwrite the input "+input) {
		t.Errorf("got %v", err)
	}
	check(t, Prepare(dir, nil))
}

func TestANumberThatIsNotFiniteIsNull(t *testing.T) {
	text, err := json.Marshal([]Number{0.1, Number(math.NaN()), Number(math.Inf(-1))})
	if string(text) != "[0.1,null,null]" {
		t.Errorf("got %s (%v)", text, err)
	}
}
