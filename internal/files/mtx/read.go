package mtx

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

const (
	// pieceBytes is the text of one task, which fits in a core's cache together with its entries.
	pieceBytes = 128 << 10
	// piecesPerThread keeps threads busy when pieces take unequal time.
	piecesPerThread = 8
	// maxPieces bounds the memory of a block on machines with many cores.
	maxPieces = 256
)

// A File holds the entries of a MatrixMarket file as it lists them.
type File struct {
	Header
	parts []csr.Triplets // without indices, for an array
}

// ReadFile is Read on a file, whose path it puts in errors.
func ReadFile(ctx context.Context, path string, pool *par.Pool) (*File, error) {
	return textio.ReadFile(path, func(text io.Reader) (*File, error) { return Read(ctx, text, pool) })
}

// Read parses decoded text. Each block is parsed in pieces while one more task reads the next.
func Read(ctx context.Context, text io.Reader, pool *par.Pool) (*File, error) {
	r := textio.NewReader(ctx, text)
	header, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	b := body{File: File{Header: header}, lines: r.Number, scratch: make([]csr.Triplets, pool.Threads())}
	blockBytes := pieceBytes * min(maxPieces, piecesPerThread*pool.Threads())
	block, err := r.Block(blockBytes)
	for err == nil {
		pieces, team := cut(block), pool
		if len(pieces) == 1 {
			team = nil
		}
		team.Run(1+len(pieces), func(task, worker int) {
			if task == 0 {
				block, err = r.Block(blockBytes)
			} else {
				b.parse(&pieces[task-1], &b.scratch[worker])
			}
		})
		if err := b.accept(pieces); err != nil {
			return nil, err
		}
	}
	if err != io.EOF {
		return nil, &textio.LineError{Line: b.lines + 1, Err: err}
	}
	if b.entries < b.Entries {
		short := fmt.Errorf("the file is truncated: it ends after %d of the %s that line %d declares", b.entries, plural.Of(b.Entries, "entry"), b.sizeLine)
		return nil, &textio.LineError{Line: b.lines, Err: short}
	}
	return &b.File, nil
}

// A body is a File in the making.
type body struct {
	File
	lines, entries int // accepted so far
	scratch        []csr.Triplets
}

// A piece is a run of whole lines, and what they hold up to the first fault.
type piece struct {
	text    []byte
	entries csr.Triplets
	lines   int
	err     error
}

func cut(block []byte) (pieces []piece) {
	for len(block) > 0 {
		end := min(len(block), pieceBytes) - 1
		end += bytes.IndexByte(block[end:], '\n') + 1
		pieces, block = append(pieces, piece{text: block[:end]}), block[end:]
	}
	return pieces
}

func (b *body) parse(p *piece, scratch *csr.Triplets) {
	t := csr.Triplets{Row: scratch.Row[:0], Col: scratch.Col[:0], Val: scratch.Val[:0]}
	p.lines, p.err = b.parseLines(&t, p.text, b.Entries-b.entries)
	p.entries = csr.Triplets{Row: slices.Clone(t.Row), Col: slices.Clone(t.Col), Val: slices.Clone(t.Val)}
	*scratch = t
}

// accept takes parsed pieces in order, so that the first fault in the file is the one reported.
func (b *body) accept(pieces []piece) error {
	for _, p := range pieces {
		if b.entries+len(p.entries.Val) > b.Entries {
			b.parse(&p, &b.scratch[0]) // now that the room is known, this finds the surplus line
		}
		b.lines += p.lines
		if p.err != nil {
			return &textio.LineError{Line: b.lines, Err: p.err}
		}
		if len(p.entries.Val) > 0 {
			b.entries += len(p.entries.Val)
			b.parts = append(b.parts, p.entries)
		}
	}
	return nil
}
