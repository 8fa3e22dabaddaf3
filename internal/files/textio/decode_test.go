package textio

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A claimedSize is the start of a longer file.
type claimedSize struct {
	io.Reader
	size int64
}

func (c claimedSize) Size() int64 { return c.size }

func TestGzipThatOutgrowsMemoryIsRefusedEarly(t *testing.T) {
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	if _, err := w.Write(bytes.Repeat([]byte("\n"), 1<<20)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	text, err := Decode(claimedSize{bytes.NewReader(bytes.Repeat(member.Bytes(), 100)), memory.Available() / 100})
	if err != nil {
		t.Fatal(err)
	}
	read, err := io.Copy(io.Discard, text)
	if err == nil || !strings.Contains(err.Error(), "expands to about") || read > 2*trialExpansion {
		t.Errorf("read %d bytes, and then got %v", read, err)
	}
}
