package snippets

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	// The test cache must see a change in what the snippets call.
	_ "github.com/blockqp/blockqp/analysis"
	_ "github.com/blockqp/blockqp/format"
	_ "github.com/blockqp/blockqp/model"
	_ "github.com/blockqp/blockqp/partition"
)

const root = "../../.."

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// execute builds a program as a package of this module, without writing in the checkout, and runs
// it in a folder that has a copy of testdata.
func execute(t *testing.T, source string) (output string, err error) {
	dir := t.TempDir()
	file, overlay, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "snippet.exe")
	replace := map[string]string{must(filepath.Abs(root + "/snippet/main.go")): file}
	for path, content := range map[string][]byte{
		file:    []byte(source),
		overlay: must(json.Marshal(map[string]map[string]string{"Replace": replace})),
	} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if strings.Contains(source, "testdata") {
		if err := os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(root+"/testdata")); err != nil {
			t.Fatal(err)
		}
	}
	build := exec.Command("go", "build", "-C", root, "-overlay", overlay, "-buildvcs=false", "-ldflags=-s -w", "-o", binary, "./snippet")
	if text, err := build.CombinedOutput(); err != nil {
		return string(text), err
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	run := exec.CommandContext(ctx, binary)
	run.Dir = dir
	text, err := run.CombinedOutput()
	return string(text), err
}

func TestTheManual(t *testing.T) {
	for _, page := range append(must(filepath.Glob(root+"/docs/*.md")), root+"/README.md") {
		programs, err := Programs(must(filepath.Abs(page)), string(must(os.ReadFile(page))))
		if err != nil {
			t.Error(err)
			continue
		}
		if filepath.Base(page) == "README.md" && len(programs) == 0 {
			t.Error("the README has no Go program")
		}
		for _, program := range programs {
			t.Run(fmt.Sprintf("%s:%d", filepath.Base(page), program.Line), func(t *testing.T) {
				t.Parallel()
				output, err := execute(t, program.Source)
				t.Log(output)
				if err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestFragments(t *testing.T) {
	fenced := func(code string) string { return "Text.\n```go\n" + code + "\n```\n" }
	for name, c := range map[string]struct {
		page, want string
		fails      bool
	}{
		"share names": {page: "<!-- go\nn := 20\n-->\n" + fenced("func twice(n int) int {\nreturn 2 * n\n}\nn := twice(n)\nvar unused int") +
			fenced("fmt.Println(n + len(p.G))"), want: "42"},
		"shadow the preamble": {page: fenced("p, err := fmt.Println(7)"), want: "7"},
		"do not compile":      {page: fenced("x := 1\nsolve.Maximize(x)"), want: "page.md:4", fails: true},
		"leave an error":      {page: fenced(`_, err = strings.NewReader("").ReadByte()`), want: "EOF", fails: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			output, err := execute(t, must(Programs("page.md", c.page))[0].Source)
			if (err != nil) != c.fails || !strings.Contains(output, c.want) {
				t.Errorf("got %v and the output %q, want %q", err, output, c.want)
			}
		})
	}
	if _, err := Programs("page.md", "```go\nx := 1\n"); err == nil {
		t.Error("a block without an end was accepted")
	}
}
