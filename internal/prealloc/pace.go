package prealloc

import "slices"

// These are the candidate lists, from the narrowest. Each is in use only while enough of the recent steps
// would have stayed in its box.
const (
	fineLevel   = iota // a part of the ties, for the last pivots of a degenerate program
	tieLevel           // columns that tie but for their perturbation
	middleLevel        // for meshes, where prices settle by ever smaller fractions
	widestLevel
	levels
)

const (
	tieWidth = 400 // in units of maxPerturbation
	// historyLength is how many steps the widths are judged by.
	historyLength   = 64
	visitsPerResize = 40 // to each commodity, on average
	// widthPerMove leaves room in the box for several steps the same way.
	widthPerMove = 4 * widthPerRadius
)

// stepHistory records how far the latest pivots moved the price that moved most.
type stepHistory struct {
	moves          [historyLength]float64
	pivots, visits int // since the candidate lists were sized
	total          int
}

func (p *stepHistory) record(move float64) {
	p.moves[p.total%historyLength] = move
	p.pivots, p.total = p.pivots+1, p.total+1
}

// resizeLists empties all candidate lists but the widest, and sizes them for the recent steps.
func (m *master) resizeLists() {
	tie := tieWidth * m.perturbation
	widths := [widestLevel]float64{tieLevel: tie}
	if moves := m.history.moves; m.history.total >= historyLength {
		slices.Sort(moves[:])
		switch width := widthPerMove * moves[historyLength*85/100]; {
		case width < m.perturbation/20:
			widths[fineLevel] = max(width, m.perturbation/1000)
		case width > tie && width < m.weights.reject/16:
			widths[middleLevel] = width
			if moves[historyLength/2] > tie/widthPerRadius {
				widths[tieLevel] = 0
			}
		}
	}
	for level, width := range widths {
		m.resetList(&m.candidates[level], width)
	}
	m.history.pivots, m.history.visits = 0, 0
}

// adaptLists rebuilds the candidate lists, once they have been used enough to pay for it.
func (m *master) adaptLists() {
	if m.history.pivots < historyLength || m.history.visits < visitsPerResize*len(m.key) {
		return
	}
	m.resizeLists()
	all := m.widest()
	all.setPrices(m.price)
	for k, b := range m.blocks {
		for level := range widestLevel {
			if s := &m.candidates[level]; s.width > 0 {
				m.addCandidates(s, int32(k), all.lines[b.from:b.to])
			}
		}
	}
}
