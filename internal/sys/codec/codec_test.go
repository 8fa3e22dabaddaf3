package codec

import (
	"bytes"
	"io"
	"strings"
	"testing"
)

func compress(t testing.TB, c *Codec, text string) []byte {
	var data bytes.Buffer
	w, err := c.NewWriter(&data)
	if err == nil {
		_, err = io.WriteString(w, text)
	}
	if err != nil || w.Close() != nil {
		t.Fatalf("%s cannot write (%v)", c.Name, err)
	}
	return data.Bytes()
}

// expand reads at most a mebibyte.
func expand(c *Codec, data []byte) (string, error) {
	r, err := c.NewReader(bytes.NewReader(data))
	if err != nil {
		return "", c.Explain(err)
	}
	text, err := io.ReadAll(io.LimitReader(r, 1<<20))
	return string(text), c.Explain(err)
}

func TestEachCodecReadsItsOwnAndNamesDamage(t *testing.T) {
	const text = "ROWS\n N OBJ\n"
	for _, c := range All {
		data := compress(t, c, text)
		if ByContent(data[:MagicBytes]) != c {
			t.Errorf("%s is not known by %q", c.Name, data[:MagicBytes])
		}
		if got, err := expand(c, bytes.Repeat(data, 2)); got != text+text || err != nil {
			t.Errorf("two streams of %s gave %q (%v)", c.Name, got, err)
		}
		if _, err := expand(c, data[:len(data)-3]); err == nil || err.Error() != "the "+c.Name+" data is truncated" {
			t.Errorf("cut short, %s gave %v", c.Name, err)
		}
		data[len(data)-6] ^= 0x55
		if _, err := expand(c, data); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("damaged, %s gave %v", c.Name, err)
		}
	}
}

func TestAHeaderCannotAskForAHugeWindow(t *testing.T) {
	data := []byte("\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00") // a window of 1 GiB, and an empty block
	if _, err := expand(ByContent(data), data); err == nil || !strings.Contains(err.Error(), "limit of 128 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestTextIsNoCompression(t *testing.T) {
	for _, text := range []string{"", "\x1f", "BZh9 is a name", "BZh"} {
		if c := ByContent([]byte(text)); c != nil {
			t.Errorf("%q is taken for %s", text, c.Name)
		}
	}
}

func TestNames(t *testing.T) {
	for path, want := range map[string][2]string{"a.LP.Zst": {"a.LP", ".lp"}, "a.gz": {"a", ""}, "a.gz.mps": {"a.gz.mps", ".mps"}} {
		if got := [2]string{Trim(path), Extension(path)}; got != want {
			t.Errorf("%s: got %q", path, got)
		}
	}
}

// FuzzExpand checks that damaged data ends in an error, and in no panic or endless read.
func FuzzExpand(f *testing.F) {
	for _, c := range All {
		f.Add(compress(f, c, strings.Repeat("x y 1\n", 9)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if c := ByContent(data); c != nil {
			if _, err := expand(c, data); err != nil && !strings.HasPrefix(err.Error(), "the "+c.Name+" data") {
				t.Errorf("%q gave %v", data, err)
			}
		}
	})
}
