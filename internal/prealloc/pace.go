package prealloc

import "slices"

// The shortlists, from the narrowest. Each is in use only while enough of the
// recent steps would have stayed in its box.
const (
	fineLevel   = iota // a part of the ties, for the last pivots of a degenerate program
	tieLevel           // columns that tie but for their jitter
	middleLevel        // for meshes, where prices settle by ever smaller fractions
	widestLevel
	levels
)

const (
	tieWidth = 400 // in units of maxJitter
	// paceWindow is how many steps the widths are judged by.
	paceWindow      = 64
	visitsPerResize = 40 // to each commodity, on average
	// widthPerMove leaves room in the box for several steps the same way.
	widthPerMove = 4 * withinPerEdge
)

// pace records how far the latest pivots moved the price that moved most.
type pace struct {
	moves          [paceWindow]float64
	pivots, visits int // since the shortlists were sized
	total          int
}

func (p *pace) note(move float64) {
	p.moves[p.total%paceWindow] = move
	p.pivots, p.total = p.pivots+1, p.total+1
}

// resize empties all shortlists but the widest, and sizes them for the present pace.
func (m *master) resize() {
	tie := tieWidth * m.jitter
	widths := [widestLevel]float64{tieLevel: tie}
	if moves := m.pace.moves; m.pace.total >= paceWindow {
		slices.Sort(moves[:])
		switch width := widthPerMove * moves[paceWindow*85/100]; {
		case width < m.jitter/20:
			widths[fineLevel] = max(width, m.jitter/1000)
		case width > tie && width < m.weights.reject/16:
			widths[middleLevel] = width
			if moves[paceWindow/2] > tie/withinPerEdge {
				widths[tieLevel] = 0
			}
		}
	}
	for level, width := range widths {
		m.empty(&m.shortlists[level], width)
	}
	m.pace.pivots, m.pace.visits = 0, 0
}

// keepPace makes the shortlists anew, once they have been used enough to pay for it.
func (m *master) keepPace() {
	if m.pace.pivots < paceWindow || m.pace.visits < visitsPerResize*len(m.key) {
		return
	}
	m.resize()
	all := m.widest()
	all.catchUp(m.price)
	for k, b := range m.blocks {
		for level := range widestLevel {
			if s := &m.shortlists[level]; s.within > 0 {
				m.enlist(s, int32(k), all.lines[b.from:b.to])
			}
		}
	}
}
