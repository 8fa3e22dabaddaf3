// Package codec lists the compressions of files: gzip, bzip2, xz and zstd. A reader tells them by
// their first bytes, and a writer by the ending of the name.
package codec

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	bzip2writer "github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	xzreader "github.com/mikelolasagasti/xz" // unlike the writer's package, it can bound the window
	xzwriter "github.com/ulikunitz/xz"
)

const (
	// maxWindow bounds the history that a header may ask a decoder to keep. It is what
	// `zstd --long` needs, and twice what `xz -9` does.
	maxWindow = 128 << 20
	// MagicBytes is how much of a file ByContent needs.
	MagicBytes = 10
)

// A Codec is one compression.
type Codec struct {
	Name, Ending string
	// NewReader returns the data in r. It starts no goroutine, and needs no closing.
	NewReader func(r io.Reader) (io.Reader, error)
	NewWriter func(w io.Writer) (io.WriteCloser, error)

	magic []string // the possible starts of a file, with ? for any byte
}

// All lists the compressions.
var All = []*Codec{
	{
		Name: "gzip", Ending: ".gz", magic: []string{"\x1f\x8b"},
		NewReader: func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) },
		NewWriter: func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	},
	{
		Name: "bzip2", Ending: ".bz2", magic: []string{"BZh?1AY&SY", "BZh?\x17\x72\x45\x38\x50\x90"},
		NewReader: func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil },
		NewWriter: func(w io.Writer) (io.WriteCloser, error) { return bzip2writer.NewWriter(w, nil) },
	},
	{
		Name: "xz", Ending: ".xz", magic: []string{"\xfd7zXZ\x00"},
		NewReader: func(r io.Reader) (io.Reader, error) { return xzreader.NewReader(r, maxWindow) },
		NewWriter: func(w io.Writer) (io.WriteCloser, error) { return xzwriter.NewWriter(w) },
	},
	{
		Name: "zstd", Ending: ".zst", magic: []string{"\x28\xb5\x2f\xfd", "?\x2a\x4d\x18"},
		NewReader: func(r io.Reader) (io.Reader, error) {
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxWindow))
		},
		NewWriter: func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1)) },
	},
}

// ByContent returns the compression of a file that starts so, or nil.
func ByContent(start []byte) *Codec {
	for _, c := range All {
		for _, magic := range c.magic {
			before, after, wild := strings.Cut(magic, "?")
			if bytes.HasPrefix(start, []byte(before)) && len(start) >= len(magic) && (!wild || bytes.HasPrefix(start[len(before)+1:], []byte(after))) {
				return c
			}
		}
	}
	return nil
}

// ByName returns the compression that a name's ending asks for, in any letter case, or nil.
func ByName(path string) *Codec {
	for _, c := range All {
		if strings.EqualFold(filepath.Ext(path), c.Ending) {
			return c
		}
	}
	return nil
}

// Trim returns a name without the ending of a compression.
func Trim(path string) string {
	if ByName(path) == nil {
		return path
	}
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// Extension returns the ending of a name in lower case, apart from that of a compression.
func Extension(path string) string { return strings.ToLower(filepath.Ext(Trim(path))) }

// Explain puts a reader's error in the user's words. It leaves nil and io.EOF as they are.
func (c *Codec) Explain(err error) error {
	switch {
	case err == nil || err == io.EOF:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, xzreader.ErrBuf):
		return fmt.Errorf("the %s data is truncated", c.Name)
	case errors.Is(err, xzreader.ErrMemlimit), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the %s data needs a window of more than the limit of %d MiB: decompress it first", c.Name, maxWindow>>20)
	}
	return fmt.Errorf("the %s data is damaged: %w", c.Name, err)
}
