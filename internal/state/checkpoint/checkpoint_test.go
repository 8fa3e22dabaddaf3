package checkpoint

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/state/fingerprint"
)

func encoded(t testing.TB, id Identity, body []byte) []byte {
	var file bytes.Buffer
	if err := encode(&file, id, body); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func decoded(file []byte) (Identity, []byte, error) {
	return decode(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))))
}

var sample = Identity{Solve, fingerprint.Of(1), fingerprint.Of(2)}

func TestEveryCutAndEveryFlippedBitIsFound(t *testing.T) {
	file := encoded(t, sample, []byte("a body"))
	if id, body, err := decoded(file); err != nil || id != sample || string(body) != "a body" {
		t.Fatalf("got %v, %q, %v", id, body, err)
	}
	for at := range file {
		if _, _, err := decoded(file[:at]); err == nil {
			t.Errorf("a file cut to %d bytes was accepted", at)
		}
		for bit := range 8 {
			damaged := slices.Clone(file)
			damaged[at] ^= 1 << bit
			if _, _, err := decoded(damaged); err == nil {
				t.Errorf("bit %d of byte %d was flipped unnoticed", bit, at)
			}
		}
	}
}

// FuzzDecode checks that whatever is accepted is just what would have been written.
func FuzzDecode(f *testing.F) {
	f.Add(encoded(f, sample, nil))
	f.Add(encoded(f, sample, []byte("a body")))
	f.Fuzz(func(t *testing.T, file []byte) {
		if id, body, err := decoded(file); err == nil && !bytes.Equal(encoded(t, id, body), file) {
			t.Errorf("accepted %q", file)
		}
	})
}
