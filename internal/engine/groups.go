package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// MaxGroupSize is the most members that a disjoint group may have.
const MaxGroupSize = 16

type groupKey struct{ namespace, name string }

// group is a disjoint group. Package pathcomp keeps its paths apart. The engine checks that the
// members agree, moves one for another, and has all of them look again when one changes.
type group struct {
	roster  []*lsp // those that ask to be in it, the oldest first
	holders lspSet // those whose binding is in it, which an edit that was refused leaves there
}

func (g *group) members() []*lsp { return g.roster[:min(len(g.roster), MaxGroupSize)] }

// changeGroup edits one of an LSP's groups, if it has a name, and wakes the others in it.
func (e *Engine) changeGroup(l *lsp, name string, edit func(*group)) {
	if name == "" {
		return
	}
	key := groupKey{l.ID.Namespace, name}
	if e.groups[key] == nil {
		e.groups[key] = &group{holders: lspSet{}}
	}
	g := e.groups[key]
	edit(g)
	for _, other := range slices.AppendSeq(slices.Clone(g.members()), maps.Keys(g.holders)) {
		if other != l && other.slot == 0 {
			e.queue.add(other)
		}
	}
	if len(g.roster)+len(g.holders) == 0 {
		delete(e.groups, key)
	}
}

// asksToJoin names the group that the LSP asks to be in. A request that is denied has no say in any.
func (l *lsp) asksToJoin() string {
	if l.Denied.Reason != "" {
		return ""
	}
	return l.Group.Name
}

func (e *Engine) joinRoster(l *lsp) {
	e.changeGroup(l, l.asksToJoin(), func(g *group) {
		i, _ := slices.BinarySearchFunc(g.roster, l, byAge)
		g.roster = slices.Insert(g.roster, i, l)
	})
}

func (e *Engine) leaveRoster(l *lsp) {
	e.changeGroup(l, l.asksToJoin(), func(g *group) {
		i, _ := slices.BinarySearchFunc(g.roster, l, byAge)
		g.roster = slices.Delete(g.roster, i, i+1)
	})
}

// tellGroup passes on a change in what an LSP holds, or in whether that clashes with its group.
func (e *Engine) tellGroup(l *lsp) {
	clashes := l.held != nil && e.pc.Clashes(l.held)
	if l.binding == l.reported && clashes == l.clashed {
		return
	}
	l.clashed = clashes
	if l.reported != nil {
		e.changeGroup(l, l.reported.Spec.Group.Name, func(g *group) { delete(g.holders, l) })
	}
	if l.binding != nil {
		e.changeGroup(l, l.binding.Spec.Group.Name, func(g *group) { g.holders[l] = struct{}{} })
	}
}

// groupFault refuses a request that its group has no place for. The group's type is that of its oldest
// member that is bound as it asks, or else of its oldest. So a newcomer's mistake stalls only the newcomer.
func (e *Engine) groupFault(l *lsp) pathcomp.Refusal {
	if l.asksToJoin() == "" {
		return pathcomp.Refusal{}
	}
	g := e.groups[groupKey{l.ID.Namespace, l.Group.Name}]
	members := g.members()
	_, holds := g.holders[l]
	switch judge := members[max(0, slices.IndexFunc(members, (*lsp).hasSpec))]; {
	case !holds && (!slices.Contains(members, l) || len(g.holders) >= MaxGroupSize):
		return pathcomp.Refusal{Reason: pathcomp.InvalidSpec, Stalled: true,
			Message: fmt.Sprintf("spec.disjoint.group: group %q has %d other members, which is the most that it may have", l.Group.Name, MaxGroupSize)}
	case judge.Group.Kind != l.Group.Kind:
		return pathcomp.Refusal{Reason: pathcomp.InvalidSpec, Stalled: true,
			Message: fmt.Sprintf("spec.disjoint.type: another member of group %q has another type; give all members the same", l.Group.Name)}
	}
	return pathcomp.Refusal{}
}

// movers lists the other members of r's group that may be moved for it, the oldest first.
func (e *Engine) movers(l *lsp, r *pathcomp.Request) (movers []*lsp, held []*pathcomp.Reservation) {
	g := e.groups[groupKey{l.ID.Namespace, r.Group.Name}]
	if g == nil {
		return nil, nil
	}
	for _, m := range slices.SortedFunc(maps.Keys(g.holders), byAge) {
		if m != l && m.held != nil && m.held.Group.Name == r.Group.Name && !m.KeepOnly && !m.held.IsSplit() {
			movers, held = append(movers, m), append(held, m.held)
		}
	}
	return movers, held
}

// regroup finds legs for an LSP that is off the books by moving other members of its group,
// make-before-break. It moves no one unless the LSP then fits, and is worth its price.
func (e *Engine) regroup(l *lsp, r *pathcomp.Request) pathcomp.Decision {
	movers, held := e.movers(l, r)
	if len(movers) == 0 {
		return pathcomp.Decision{}
	}
	moves, d := e.pc.Regroup(r, l.held, held)
	d.TooDear = d.TooDear && !l.urgent
	if d.Legs == nil || d.TooDear {
		return d
	}
	if l.binding != l.reported {
		e.reportMidway(l, Outcome{}) // the moves may use what it has just given up
	}
	for i, m := range movers {
		if moves[i].Legs != nil {
			e.unbook(m)
			e.rebind(m, m.binding.Spec, &m.held.Request, moves[i], Move{Cause: Separated})
			e.reportMidway(m, Outcome{MakesRoom: true})
			e.queue.add(m)
		}
	}
	return d
}
