// Package libsvm reads the sparse data format of LIBSVM and SVMlight. A line is one sample:
//
//	label [qid:n] index:value index:value ... [# comment]
//
// Time and memory are linear in the file, apart from sorting a line whose indices are out of order.
package libsvm

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/blockqp/blockqp/internal/files/samples"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// firstPair matches text whose first feature follows nothing but comments and labels.
var firstPair = regexp.MustCompile(`\A(?:\s*(?:#.*|[-+.\deE]+[ \t\r]*(?:#.*)?)\n)*\s*[-+.\d][-+.,\deE]*[ \t]+(?:qid|\d+):[-+.\d]`)

// Recognize reports whether text starts in this format, and consumes none of it.
func Recognize(text *bufio.Reader) bool {
	start, _ := text.Peek(text.Size()) // an error comes again with the next read
	return firstPair.Match(start)
}

type feature struct {
	index int
	value float64
}

type parser struct {
	rows     samples.Builder
	features []feature // of the line in hand

	largest, largestLine int // the index, and where it was
	zeroLine             int // the first with the index 0
}

// Read reads the samples, with their labels as Y. Indices count from 1, unless some index is 0.
func Read(ctx context.Context, text io.Reader) (*samples.Set, error) {
	p := parser{largest: -1}
	for lines := textio.NewReader(ctx, text); ; {
		line, err := lines.Line()
		if err == io.EOF {
			return p.finish()
		} else if err != nil {
			return nil, err
		}
		if err := p.readLine(line, lines.Number); err != nil {
			return nil, &textio.LineError{Line: lines.Number, Err: err}
		}
	}
}

func (p *parser) readLine(line []byte, number int) error {
	line, _, _ = bytes.Cut(line, []byte("#"))
	p.features = p.features[:0]
	labelled := false
	for field := range bytes.FieldsSeq(line) {
		read := p.readFeature
		if !labelled {
			read, labelled = p.readLabel, true
		}
		if err := read(field); err != nil {
			return err
		}
	}
	if !labelled {
		return nil
	}
	return p.store(number)
}

func (p *parser) readLabel(field []byte) error {
	label, err := finite(field)
	switch {
	case err == nil:
		p.rows.SetTarget(label)
		return nil
	case bytes.ContainsRune(field, ':'):
		return fmt.Errorf("the label is missing before %s", textio.Quote(field))
	case bytes.ContainsRune(field, ','):
		return fmt.Errorf("the label %s is not one number: a sample has one label, with a decimal point", textio.Quote(field))
	}
	return fmt.Errorf("the label %w", err)
}

func (p *parser) readFeature(field []byte) error {
	name, number, paired := bytes.Cut(field, []byte(":"))
	if string(name) == "qid" { // it groups the samples for ranking
		return nil
	}
	index, err := strconv.Atoi(string(name))
	switch {
	case !paired || len(number) == 0 || errors.Is(err, strconv.ErrSyntax):
		return fmt.Errorf("expected index:value, found %s", textio.Quote(field))
	case index < 0 || index >= csr.MaxSize:
		return fmt.Errorf("the index %s is outside the limits of 0 and %d", textio.Quote(name), csr.MaxSize-1)
	}
	value, err := finite(number)
	if err != nil {
		return fmt.Errorf("feature %d: %w", index, err)
	}
	p.features = append(p.features, feature{index, value})
	return nil
}

func finite(field []byte) (float64, error) {
	value, err := textio.ParseFloat(field)
	if err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		return 0, fmt.Errorf("%s is not a finite number", textio.Quote(field))
	}
	return value, err
}

func (p *parser) store(line int) error {
	slices.SortFunc(p.features, func(a, b feature) int { return cmp.Compare(a.index, b.index) })
	for k, f := range p.features {
		if k > 0 && f.index == p.features[k-1].index {
			return fmt.Errorf("feature %d is given twice", f.index)
		}
		if f.index > p.largest {
			p.largest, p.largestLine = f.index, line
		}
		if f.index == 0 && p.zeroLine == 0 {
			p.zeroLine = line
		}
		p.rows.Add(f.index, f.value)
	}
	return p.rows.EndRow()
}

func (p *parser) finish() (*samples.Set, error) {
	if p.largest < 0 {
		return nil, errors.New("no sample has a feature")
	}
	if !textio.Backed(p.largest, p.rows.Entries()) {
		return nil, &textio.LineError{Line: p.largestLine, Err: fmt.Errorf("the index %d is too large for so few entries: %s", p.largest, textio.BackingRule)}
	}
	if p.zeroLine == 0 {
		return p.rows.Set(1, p.largest), nil
	}
	set := p.rows.Set(0, p.largest+1)
	set.Warnings = []string{fmt.Sprintf("line %d: there is an index 0, so all indices count from 0", p.zeroLine)}
	return set, nil
}
