package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

// trialExpansion is how much a gzip stream yields before its final size is judged by the ratio so
// far: enough to get past a header that compresses unusually well, and a fraction of a second.
const trialExpansion = 32 << 20

// Decode returns the text in r as UTF-8 with line feeds. It recognizes by their content gzip, a
// byte-order mark, UTF-16, and lines that end in a carriage return alone.
func Decode(r io.Reader) (io.Reader, error) {
	source := &counter{source: r}
	text := bufio.NewReader(source)
	if startsWith(text, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(text)
		if err != nil {
			return nil, gzipError(err)
		}
		text = bufio.NewReader(&expansion{source: unzipped, compressed: source, size: sizeOf(r)})
	}
	switch {
	case startsWith(text, "\xef\xbb\xbf"):
		_, _ = text.Discard(3) // the bytes are in the buffer
	case startsWith(text, "\xff\xfe"), startsWith(text, "\xfe\xff"):
		text = bufio.NewReader(unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(text))
	}
	start, _ := text.Peek(text.Size()) // an error comes again with the next read
	if cr := bytes.IndexByte(start, '\r'); cr >= 0 && cr < len(start)-1 && bytes.IndexByte(start, '\n') < 0 {
		return returnsToFeeds{text}, nil
	}
	return text, nil
}

// sizeOf returns the length of a file or of bytes in memory, and zero for a stream.
func sizeOf(r io.Reader) int64 {
	switch r := r.(type) {
	case fs.File:
		if info, err := r.Stat(); err == nil {
			return info.Size()
		}
	case interface{ Size() int64 }:
		return r.Size()
	}
	return 0
}

func startsWith(r *bufio.Reader, prefix string) bool {
	start, _ := r.Peek(len(prefix)) // an error comes again with the next read
	return string(start) == prefix
}

// A counter counts the bytes read, and repeats its source's first error for good.
type counter struct {
	source io.Reader
	count  int64
	err    error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.source.Read(p)
		c.count += int64(n)
	}
	return n, c.err
}

// An expansion reads a gzip stream, and refuses one that is on course to outgrow the memory.
type expansion struct {
	source     io.Reader
	compressed *counter
	size       int64
	produced   int64
	err        error
}

func (e *expansion) Read(p []byte) (n int, err error) {
	if e.err == nil {
		n, err = e.source.Read(p)
		e.produced += int64(n)
		e.err = gzipError(err)
	}
	if e.err == nil && e.produced > trialExpansion {
		final := float64(e.produced) * max(1, float64(e.size)/float64(e.compressed.count))
		if limit := float64(memory.Available()); final > limit {
			e.err = fmt.Errorf("the gzip data expands to about %s, more than the %s of memory here",
				memory.Format(final), memory.Format(limit))
		}
	}
	return n, e.err
}

func gzipError(err error) error {
	switch {
	case err == nil || err == io.EOF:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the gzip data is truncated")
	}
	return fmt.Errorf("the gzip data is damaged: %w", err)
}

type returnsToFeeds struct{ source io.Reader }

func (r returnsToFeeds) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
