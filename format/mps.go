package format

import (
	"context"
	"fmt"
	"io"

	"github.com/blockqp/blockqp/internal/files/mps"
	"github.com/blockqp/blockqp/internal/files/textio"
)

func (s Source) readMPS(ctx context.Context) (*Input, error) {
	if len(s.Files) > 0 {
		return nil, fmt.Errorf("%s: an MPS file is a whole problem, and takes no more files: convert it to a folder first", s.Path)
	}
	return textio.ReadFile(s.Path, func(text io.Reader) (*Input, error) {
		problem, warnings, err := mps.Read(ctx, text, s.Triangle)
		if err != nil {
			return nil, err
		}
		for k, warning := range warnings {
			warnings[k] = s.Path + ": " + warning
		}
		return &Input{Problem: problem, Files: []File{{Path: s.Path}}, Warnings: warnings}, nil
	})
}
