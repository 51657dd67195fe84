// Package judge holds a simulated controller to the seven rules of docs/concepts/simulation.md.
//
// It is told of all that the world can see: each stored revision, each write that is begun, each
// message to a router, and what really happens to the links. Of Trunkline it imports only the
// declarations of the API's types, and calls none of their methods, so it shares none of its faults.
package judge

import (
	"fmt"
	"maps"
	"slices"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

// Rule is one of the guarantees.
type Rule int

// The rules. Answered is what all of them assume: that a controller which is left alone comes to a sound answer for each request.
const (
	Answered Rule = iota
	NoOverbooking
	StatusIsTheState
	UnknownWritesStayBooked
	MovesHaveCauses
	MistakesAreHarmless
	IdleIsSilent
	RoutersFollowStatuses
)

// Violation is a breach of a Rule.
type Violation struct {
	Rule Rule
	Text string
}

func (v *Violation) Error() string { return fmt.Sprintf("rule %d is broken: %s", v.Rule, v.Text) }

// Judge follows one topology. Its history is divided into rounds, each of which ends at rest.
type Judge struct {
	// Violation is the first, or nil.
	Violation *Violation
	// Moves counts the moves by their causes.
	Moves map[string]int

	topology *api.Topology // nil while it is missing
	// unanswered holds the valid versions that a controller may be acting on: from the last that a status has acknowledged.
	unanswered []*network
	requests   map[string]*request
	stored     load
	// landable holds, by request, the most that its writes could come to hold. They count until its resourceVersion moves on.
	landable map[string]load
	cut      map[string]bool // the links that are really down
	round
}

// round is what has happened since the last rest.
type round struct {
	networks    []*network            // the valid versions of the Topology, with their stored link states
	versions    map[string][]*request // nil stands for a deletion
	wasCut      map[string]bool
	reoptimized map[string]int // moves by token
	// charged is what each namespace held at the start. With quotasMayLapse, it may have gained without a check.
	charged        map[string]int64
	quotasMayLapse bool
	// quiet, unless Answered, is the rule that a round without real changes puts to the test.
	quiet Rule
}

// New returns a Judge that has seen nothing.
func New() *Judge {
	j := &Judge{Moves: map[string]int{}, requests: map[string]*request{}, stored: load{}, landable: map[string]load{}, cut: map[string]bool{}}
	j.beginRound()
	return j
}

func (j *Judge) beginRound() {
	j.round = round{
		networks: j.networks[max(0, len(j.networks)-1):], versions: map[string][]*request{},
		wasCut: maps.Clone(j.cut), reoptimized: map[string]int{}, charged: j.charges(),
	}
	for key, r := range j.requests {
		j.versions[key] = []*request{r}
	}
}

// Violate records a breach, unless there is an earlier one.
func (j *Judge) Violate(rule Rule, format string, args ...any) {
	if j.Violation == nil {
		j.Violation = &Violation{rule, fmt.Sprintf(format, args...)}
	}
}

// Expect says that the rest of the round holds only a change of leader, only mistakes, or nothing at all.
func (j *Judge) Expect(rule Rule) { j.quiet = rule }

// LinkCut says what has really happened to a link.
func (j *Judge) LinkCut(link string, down bool) {
	delete(j.cut, link)
	if down {
		j.cut[link], j.wasCut[link] = true, true
	}
}

// Relabelled says that a namespace's labels have changed, and with them perhaps its quota.
func (j *Judge) Relabelled() { j.quotasMayLapse = true }

// Wrote is for every write that a controller begins, to any kind.
func (j *Judge) Wrote(what string) {
	if j.quiet == IdleIsSilent {
		j.Violate(IdleIsSilent, "nothing has changed, and the controller writes %s", what)
	}
}

// TopologyStored takes a revision of the Topology, or nil for its deletion.
func (j *Judge) TopologyStored(t *api.Topology) {
	old := j.topology
	j.topology = t
	if t == nil {
		j.quotasMayLapse = true
		return
	}
	edited := old == nil || old.Generation != t.Generation
	if edited || !slices.Equal(downLinks(old), downLinks(t)) {
		j.addNetwork(t, edited)
	}
	for _, link := range downLinks(t) {
		if !j.wasCut[link] && (old == nil || !slices.Contains(downLinks(old), link)) {
			j.Violate(MistakesAreHarmless, "the link %s is stored as down, and has not failed", link)
		}
	}
	if old == nil || t.Status.ObservedGeneration <= old.Status.ObservedGeneration {
		return
	}
	answered := slices.IndexFunc(j.unanswered, func(n *network) bool { return n.uid == t.UID && n.generation == t.Status.ObservedGeneration })
	if answered < 0 {
		return // an invalid version
	}
	j.unanswered = j.unanswered[answered:]
	for _, a := range j.stored.arcs() {
		if j.stored[a] > j.capacity(a) {
			j.Violate(NoOverbooking, "%v holds %d of %d when generation %d is acknowledged", a, j.stored[a], j.capacity(a), t.Status.ObservedGeneration)
		}
	}
}

func (j *Judge) addNetwork(t *api.Topology, edited bool) {
	n := newNetwork(t)
	if n == nil {
		return
	}
	j.networks = append(j.networks, n)
	if edited {
		j.unanswered = append(j.unanswered, n)
	}
}

// capacity is the most that an arc has in any version that a controller may be acting on.
func (j *Judge) capacity(a arc) (most int64) {
	for _, n := range j.unanswered {
		most = max(most, n.capacity(a))
	}
	return most
}

// RequestStored takes a revision of a request, or nil for its deletion. The key is namespace/name.
func (j *Judge) RequestStored(key string, obj *api.LSPRequest) {
	old, r := j.requests[key], newRequest(obj)
	j.versions[key] = append(j.versions[key], r)
	delete(j.landable, key)
	delete(j.requests, key)
	for a, held := range old.holds() {
		j.stored[a] -= held
	}
	if r == nil {
		return
	}
	j.requests[key] = r
	r.edited = r.Status.ObservedGeneration != r.Generation || !r.hasItsTerms() && (old == nil || old.edited || old.Status.Path == nil || old.Status.Tentative)
	for _, a := range r.load.arcs() {
		j.stored[a] += r.load[a]
		if r.load[a] > old.holds()[a] && j.stored[a] > j.capacity(a) {
			j.Violate(NoOverbooking, "%v holds %d of %d after %v", a, j.stored[a], j.capacity(a), r)
		}
	}
	if old != nil {
		j.checkMove(key, old, r)
		j.checkSize(key, old, r)
	}
}

// WriteBegun takes a status that a controller has sent. Whatever becomes of it, the sender cannot know that it will not land.
func (j *Judge) WriteBegun(key string, obj *api.LSPRequest) {
	current := j.requests[key]
	if current == nil || current.ResourceVersion != obj.ResourceVersion {
		return
	}
	next := newRequest(obj)
	for _, a := range next.load.arcs() {
		if next.load[a] <= max(current.load[a], j.landable[key][a]) {
			continue
		}
		if j.landable[key] == nil {
			j.landable[key] = load{}
		}
		j.landable[key][a] = next.load[a]
		if most := j.besides(key, a) + next.load[a]; most > j.capacity(a) {
			j.Violate(UnknownWritesStayBooked, "%v would hold %d of %d if the writes under way landed, with %v", a, most, j.capacity(a), next)
		}
	}
}

// besides is what all other requests hold on an arc, or may yet come to.
func (j *Judge) besides(key string, a arc) int64 {
	total := j.stored[a] - j.requests[key].holds()[a]
	for other, writes := range j.landable {
		if other != key {
			total += max(0, writes[a]-j.requests[other].load[a])
		}
	}
	return total
}
