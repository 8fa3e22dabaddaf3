package format

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/blockqp/blockqp/internal/files/strictjson"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/schema/problemjson"
	"github.com/blockqp/blockqp/internal/sys/codec"
	"github.com/blockqp/blockqp/solve"
)

const manifestName = "problem.json"

type manifest struct {
	problemjson.Spec
	path string // empty if the folder has none
}

// findManifest reads the manifest in a folder's listing, or returns an empty one.
func findManifest(dir string, listing []fs.DirEntry) (*manifest, error) {
	for _, entry := range listing {
		if entry.Name() == manifestName {
			path := filepath.Join(dir, manifestName)
			return textio.ReadFile(path, func(text io.Reader) (*manifest, error) {
				spec := &manifest{path: path}
				return spec, strictjson.Decode(text, &spec.Spec)
			})
		}
	}
	for _, entry := range listing {
		if name := strings.ToLower(entry.Name()); codec.Trim(name) == manifestName || name == manifestName+".txt" {
			return nil, fmt.Errorf("%s: rename it %s to have it read", filepath.Join(dir, entry.Name()), manifestName)
		}
	}
	return &manifest{}, nil
}

// resolve interprets a path of the manifest, which is relative to its folder and may use either
// slash.
func (m *manifest) resolve(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(m.path), filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")))
}

// problem returns a problem that lacks only its matrices and vectors.
func (m *manifest) problem() (*solve.Problem, error) {
	p, err := m.Problem()
	return p, textio.InFile(m.path, err)
}

func encodeManifest(p *solve.Problem) ([]byte, error) {
	spec, err := problemjson.Of(p)
	if err != nil {
		return nil, err
	}
	text, err := json.MarshalIndent(spec, "", "  ")
	return append(text, '\n'), err
}
