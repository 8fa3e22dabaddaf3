package textio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, text string) {
	t.Helper()
	want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(text), 64)
	got, end := ScanFloat([]byte(text), 0)
	if end == len(text) && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%s: got %v, want %v (%v)", text, got, want, err)
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		checkAgainstStrconv(t, fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(64)-32))
		value := random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-20))
		checkAgainstStrconv(t, strconv.FormatFloat(value, "ef"[random.IntN(2)], random.IntN(24), 64))

		tie := 1<<53 | random.Uint64()>>11 | 1 // halfway between two floats, and so is half of it
		for _, near := range []uint64{5*tie - 1, 5 * tie, 5*tie + 1} {
			checkAgainstStrconv(t, fmt.Sprintf("%de-1", near))
		}
	}
}

func TestWrittenNumbersReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	values := []float64{math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 5e-324, math.MaxFloat64}
	for range 20_000 {
		values = append(values, math.Float64frombits(random.Uint64()), random.NormFloat64())
	}
	for _, want := range values {
		got, err := ParseFloat(AppendFloat(nil, want))
		if err != nil || math.Float64bits(got) != math.Float64bits(want) && !math.IsNaN(want) {
			t.Fatalf("%v came back as %v (%v)", want, got, err)
		}
	}
}

func TestSpellings(t *testing.T) {
	for text, want := range map[string]float64{
		"1.5D+02": 150, "1d-300": 1e-300, ".5": 0.5, "+12.": 12, "\u22122": -2, "-INF": math.Inf(-1), "Infinity": math.Inf(1), "1e-999": 0,
	} {
		if got, err := ParseFloat([]byte(text)); got != want || err != nil {
			t.Errorf("%s: got %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", ".", "-", "1e", "1,5", "1_000", "0x1p3", "1e999", "1.2.3", "e5", "1e9999999999"} {
		if got, err := ParseFloat([]byte(text)); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func FuzzScanFloat(f *testing.F) {
	f.Add("-1.2345678901234567D-8")
	f.Add("0.000000000000000000000123")
	f.Fuzz(checkAgainstStrconv)
}
