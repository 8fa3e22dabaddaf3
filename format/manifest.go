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
	"github.com/blockqp/blockqp/solve"
)

const manifestName = "problem.json"

// A manifest is the content of problem.json.
type manifest struct {
	Constant float64           `json:"constant,omitempty"`
	Maximize bool              `json:"maximize,omitempty"`
	Files    map[string]string `json:"files,omitempty"`
	Terms    []termSpec        `json:"terms,omitempty"`
	Blocks   []int             `json:"blocks,omitempty"`
	Names    nameLists         `json:"names,omitzero"`

	path string // empty if the folder has none
}

type nameLists struct {
	Variables []string `json:"variables,omitempty"`
	A         []string `json:"A,omitempty"`
	C         []string `json:"C,omitempty"`
}

// findManifest reads the manifest in a folder's listing, or returns an empty one.
func findManifest(dir string, listing []fs.DirEntry) (*manifest, error) {
	for _, entry := range listing {
		if entry.Name() == manifestName {
			path := filepath.Join(dir, manifestName)
			return textio.ReadFile(path, func(text io.Reader) (*manifest, error) {
				spec := &manifest{path: path}
				return spec, strictjson.Decode(text, spec)
			})
		}
	}
	for _, entry := range listing {
		if name := strings.ToLower(entry.Name()); name == manifestName || name == manifestName+".txt" || name == manifestName+".gz" {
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
	p := &solve.Problem{Constant: m.Constant, Maximize: m.Maximize, Blocks: m.Blocks, Names: solve.Names(m.Names)}
	for k, spec := range m.Terms {
		term, err := spec.term()
		if err != nil {
			return nil, fmt.Errorf("%s: term %d: %w", m.path, k+1, err)
		}
		p.Terms = append(p.Terms, term)
	}
	return p, nil
}

func encodeManifest(p *solve.Problem) ([]byte, error) {
	m := manifest{Constant: p.Constant, Maximize: p.Maximize, Blocks: p.Blocks, Names: nameLists(p.Names)}
	for k, term := range p.Terms {
		spec, err := specOf(term)
		if err != nil {
			return nil, fmt.Errorf("term %d: %w", k+1, err)
		}
		m.Terms = append(m.Terms, spec)
	}
	text, err := json.MarshalIndent(m, "", "  ")
	return append(text, '\n'), err
}
