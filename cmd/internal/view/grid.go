package view

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
)

const (
	gap = 2
	// Text wraps at widestCell, or in the last column at the line's end if that leaves it narrowestCell.
	widestCell, narrowestCell = 35, 24
)

// column is a heading and its cells. Numbers are set to the right.
type column struct {
	cells []string
	right bool
}

// grid is a table for the terminal.
type grid []column

// newGrid makes a column of each heading. One that starts with ">" is set to the right.
func newGrid(headings ...string) grid {
	g := make(grid, len(headings))
	for i, heading := range headings {
		heading, g[i].right = strings.CutPrefix(heading, ">")
		g[i].cells = []string{heading}
	}
	return g
}

func (g grid) add(cells ...string) {
	for i := range g {
		g[i].cells = append(g[i].cells, cells[i])
	}
}

func (c column) width() (width int) {
	for _, cell := range c.cells {
		width = max(width, uniseg.StringWidth(Printable(cell)))
	}
	return width
}

// span is the width of the columns side by side, with a gap before each.
func (g grid) span() (width int) {
	for _, c := range g {
		width += gap + min(c.width(), widestCell)
	}
	return width
}

// print leaves out empty columns. Those that do not fit go in further blocks, each after the first keys columns.
func (g grid) print(out io.Writer, keys int) {
	rest := slices.DeleteFunc(slices.Clone(g[keys:]), func(c column) bool { return strings.Join(c.cells[1:], "") == "" })
	for first := true; first || len(rest) > 0; first = false {
		block := slices.Clone(g[:keys])
		for len(rest) > 0 && (len(block) == keys || block.span()+gap+min(rest[0].width(), narrowestCell) <= lineWidth && block.span() <= lineWidth) {
			if rest[0].right && len(block) > keys && block.span()+gap+rest[0].width() > lineWidth {
				break
			}
			block, rest = append(block, rest[0]), rest[1:]
		}
		if !first {
			fmt.Fprintln(out)
		}
		if first {
			block.printBlock(out)
		} else {
			block.withoutBlankRows(keys).printBlock(out)
		}
	}
}

func (g grid) withoutBlankRows(keys int) grid {
	kept := make(grid, len(g))
	for row := range g[0].cells {
		if slices.ContainsFunc(g[keys:], func(c column) bool { return c.cells[row] != "" }) {
			for i, c := range g {
				kept[i] = column{append(kept[i].cells, c.cells[row]), c.right}
			}
		}
	}
	return kept
}

func (g grid) printBlock(out io.Writer) {
	widths := make([]int, len(g))
	for i, c := range g {
		widths[i] = min(c.width(), widestCell)
	}
	last := len(g) - 1
	widths[last] = min(g[last].width(), max(lineWidth-g[:last].span()-gap, narrowestCell))
	for row := range g[0].cells {
		wrapped, height := make([][]string, len(g)), 0
		for i, c := range g {
			wrapped[i] = wrap(c.cells[row], widths[i])
			height = max(height, len(wrapped[i]))
		}
		for line := range height {
			var text strings.Builder
			for i, c := range g {
				cell := append(wrapped[i], make([]string, height)...)[line]
				padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
				if c.right {
					cell, padding = padding, cell
				}
				text.WriteString(strings.Repeat(" ", gap) + cell + padding)
			}
			fmt.Fprintln(out, strings.TrimRight(text.String(), " "))
		}
	}
}
