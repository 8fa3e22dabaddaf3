package ldl

// This file lays out the columns that are not thin as dense panels. It takes time and memory in proportion to the
// matrix's entries and the supernodes' rows, far less than the factor's entries.

import (
	"context"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// maxTaskRows bounds the rows that one update touches at once, and so the time between two looks
// at the context. A taller panel is worked on in blocks.
const maxTaskRows = 2048

// supernodal is the layout of the columns that share their structure.
type supernodal struct {
	panels  []panel
	rows    []int32 // the rows of each supernode, in order, from its own columns on
	stored  int64   // the values of all panels
	widest  int     // panel
	tallest int

	inputPtr  []int32 // panel p takes inputs[inputPtr[p]:inputPtr[p+1]] from the matrix
	inputs    []input
	updatePtr []int // and updates[updatePtr[p]:updatePtr[p+1]] from earlier panels, in their order
	updates   []update

	schedule
}

// A panel is up to maxWidth columns of a supernode, stored by rows. Its first rows are the
// diagonal block, of which only the lower triangle means anything.
type panel struct {
	first, width, height int32
	inRun                int32 // how many of its rows are columns of its run of subtrees, or else its width
	rows, values         int64 // where they start
}

func (p *panel) columns() span { return span{p.first, p.first + p.width} }

// An input is an entry of the matrix below the diagonal: its places in Val and in its panel.
type input struct{ source, place int32 }

func (s *supernodal) rowsOf(p *panel) []int32 { return s.rows[p.rows:][:p.height] }

// A builder holds what is needed only while a supernodal layout is made.
type builder struct {
	*supernodal
	graph                      *graph
	perm, inverse              []int32
	thin                       *simplicial // nil in a full triangle
	nodes                      []supernode
	firstPanel                 []int32 // of each supernode, and one more
	lastChild, previousSibling []int32
}

// traceRows adds the panels' rows to the thin columns. Those below a run have no rows in another.
func (b *builder) traceRows(pool *par.Pool, t *tracer) {
	if t.thin == 0 {
		return
	}
	pool.Run(len(b.tasks), func(task, _ int) {
		for _, run := range b.runsOf(task) {
			t.traceRows(span{b.panels[run.lo].first, b.panels[run.hi-1].columns().hi})
		}
	})
	for i := 0; i < len(b.top) && t.ctx.Err() == nil; i++ {
		t.traceRows(b.panels[b.top[i]].columns())
	}
}

// complete does what needs the rows of every panel.
func (b *builder) complete(ctx context.Context, pool *par.Pool, c cut) error {
	b.placeValues()
	if err := b.listUpdates(ctx, pool, len(b.perm)); err != nil {
		return err
	}
	b.plan(c.top)
	return nil
}

// cutWork cuts the supernodes into panels and into tasks, and returns the cut of the supernodes.
// Their columns may bring further prices.
func (b *builder) cutWork(further []float32) cut {
	parents, prices := make([]int32, len(b.nodes)), make([]float64, len(b.nodes))
	var tall []int32
	for s, node := range b.nodes {
		parents[s], prices[s] = node.parent, node.price()
		if further != nil {
			for _, price := range further[node.first-b.nodes[0].first:][:node.width] {
				prices[s] += float64(price)
			}
		}
		if node.width+node.below > maxTaskRows {
			tall = append(tall, int32(s))
		}
	}
	c := cutForest(parents, prices, tall)
	b.cutPanels()
	b.adopt(c)
	return c
}

// cutPanels cuts each supernode into panels of about equal width, and makes room for its rows.
func (b *builder) cutPanels() {
	b.firstPanel = make([]int32, len(b.nodes)+1)
	b.panels = largeArray[panel](len(b.nodes) + len(b.perm)/maxWidth)[:0]
	rows := int64(0)
	for s, node := range b.nodes {
		width := node.width
		if width > maxWidth {
			width = ceilDiv(ceilDiv(width, ceilDiv(width, maxWidth)), diagonalBlock) * diagonalBlock
		}
		for done := int32(0); done < node.width; done += width {
			b.panels = append(b.panels, panel{first: node.first + done, width: min(width, node.width-done), rows: rows + int64(done)})
		}
		b.firstPanel[s+1] = int32(len(b.panels))
		rows += int64(node.width + node.below)
	}
	b.rows = largeArray[int32](rows)
}

func ceilDiv(a, b int32) int32 { return (a + b - 1) / b }

func (b *builder) placeValues() {
	for i := range b.panels {
		p := &b.panels[i]
		p.values = b.stored
		b.stored += int64(p.width) * int64(p.height)
		b.widest, b.tallest = max(b.widest, int(p.width)), max(b.tallest, int(p.height))
	}
}

func (s *supernodal) bytes() int64 {
	layout := sizeOf(s.panels) + sizeOf(s.rows) + sizeOf(s.inputs) + sizeOf(s.updates) + sizeOf(s.updatePtr)
	worker := 8*int64(s.widest*s.widest) + 12*int64(min(s.tallest, maxTaskRows))
	return 8*(s.stored+int64(s.partials)) + layout + worker
}
