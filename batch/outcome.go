package batch

// This file holds what the summaries say of each problem.

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/outdir"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/solve"
)

// An Outcome says what became of one problem. Its JSON form is a line of summary.jsonl.
type Outcome struct {
	Problem string // the job's name
	Folder  string // of its result, within that of the batch

	// Status is zero if the problem failed. Message then holds the error, and otherwise the result's.
	Status  solve.Status
	Message string
	// Warnings holds those of the reader and of the solve, one to a line.
	Warnings string

	Method            string // as in "split+interior"
	Iterations        int
	Objective         float64 // NaN without a result, as are the residuals
	Primal, Dual, Gap float64
	Seconds           float64 // of reading, set-up and solve

	// Kept says that an earlier run left the result. It is not stored.
	Kept bool

	kernels string
}

// errorStatus stands for the zero Status in the summaries.
const errorStatus = "error"

func unstarted(problem, folder string) Outcome {
	nan := math.NaN()
	return Outcome{Problem: problem, Folder: folder, Status: solve.Interrupted, Message: "the batch was stopped before this problem",
		Objective: nan, Primal: nan, Dual: nan, Gap: nan}
}

func failed(problem, folder string, err error) Outcome {
	o := unstarted(problem, folder)
	o.Status, o.Message = 0, err.Error()
	return o
}

func joinWarnings(warnings []string) string { return strings.Join(warnings, "\n") }

func (o Outcome) warningList() []string {
	if o.Warnings == "" {
		return nil
	}
	return strings.Split(o.Warnings, "\n")
}

func (o Outcome) withReport(report format.Report) Outcome {
	r := report.Result
	return Outcome{Problem: o.Problem, Folder: o.Folder, Status: r.Status, Message: r.Message, Warnings: joinWarnings(r.Warnings), Method: report.Method(),
		Iterations: r.Iterations, Objective: r.Objective, Primal: r.Primal, Dual: r.Dual, Gap: r.Gap,
		Seconds: report.ReadTime.Seconds() + r.SetupTime.Seconds() + r.SolveTime.Seconds(), kernels: report.Labels[kernelsLabel]}
}

// withResult returns the outcome that the text of a result.json gives, and its labels.
func (o Outcome) withResult(text []byte) (Outcome, map[string]string, error) {
	result := struct {
		figures
		Seconds struct{ Read, Setup, Solve float64 }
		Labels  map[string]string
	}{figures: unknownFigures()}
	if err := json.Unmarshal(text, &result); err != nil {
		return o, nil, err
	}
	s := result.Seconds
	found, err := line{o.Problem, o.Folder, result.figures, s.Read + s.Setup + s.Solve, result.Labels[kernelsLabel]}.outcome()
	return found, result.Labels, err
}

// figures are the keys that a summary's line shares with result.json.
type figures struct {
	Status     string        `json:"status"`
	Method     string        `json:"method"`
	Objective  outdir.Number `json:"objective"`
	Iterations int           `json:"iterations"`
	Primal     outdir.Number `json:"primal_residual"`
	Dual       outdir.Number `json:"dual_residual"`
	Gap        outdir.Number `json:"gap"`
	Message    string        `json:"message,omitempty"`
	Warnings   []string      `json:"warnings,omitempty"`
}

// unknownFigures are those that a null leaves.
func unknownFigures() figures {
	nan := outdir.Number(math.NaN())
	return figures{Objective: nan, Primal: nan, Dual: nan, Gap: nan}
}

type line struct {
	Problem string `json:"problem"`
	Folder  string `json:"folder"`
	figures
	Seconds float64 `json:"seconds"`
	Kernels string  `json:"kernels,omitempty"`
}

func (o Outcome) line() line {
	status := errorStatus
	if o.Status != 0 {
		status = o.Status.String()
	}
	return line{o.Problem, o.Folder, figures{status, o.Method, outdir.Number(o.Objective), o.Iterations,
		outdir.Number(o.Primal), outdir.Number(o.Dual), outdir.Number(o.Gap), o.Message, o.warningList()}, o.Seconds, o.kernels}
}

func (l line) outcome() (Outcome, error) {
	o := Outcome{Problem: l.Problem, Folder: l.Folder, Message: l.Message, Warnings: joinWarnings(l.Warnings), Method: l.Method, Iterations: l.Iterations,
		Objective: float64(l.Objective), Primal: float64(l.Primal), Dual: float64(l.Dual), Gap: float64(l.Gap),
		Seconds: l.Seconds, kernels: l.Kernels}
	if l.Status == errorStatus {
		return o, nil
	}
	err := o.Status.UnmarshalText([]byte(l.Status))
	return o, err
}

// MarshalJSON returns the outcome's line of summary.jsonl.
func (o Outcome) MarshalJSON() ([]byte, error) { return json.Marshal(o.line()) }

var tableHeader = []string{"problem", "folder", "status", "method", "objective", "iterations",
	"primal_residual", "dual_residual", "gap", "seconds", "message", "warnings"}

// row returns the outcome's line of summary.csv.
func (o Outcome) row() []string {
	number := func(v float64) string {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return ""
		}
		return string(textio.AppendFloat(nil, v))
	}
	return []string{textio.Cell(o.Problem), textio.Cell(o.Folder), o.line().Status, o.Method, number(o.Objective), strconv.Itoa(o.Iterations),
		number(o.Primal), number(o.Dual), number(o.Gap), strconv.FormatFloat(o.Seconds, 'f', 6, 64), textio.Cell(o.Message),
		textio.Cell(strings.Join(o.warningList(), " | "))}
}
