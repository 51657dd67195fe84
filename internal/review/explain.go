package review

import (
	"fmt"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Explanation is a request's status and the reasons for it. Scripts rely on its JSON names.
type Explanation struct {
	Namespace string                    `json:"namespace"`
	Name      string                    `json:"name"`
	Spec      v1alpha1.LSPRequestSpec   `json:"spec"`
	Status    v1alpha1.LSPRequestStatus `json:"status"`
	*Findings                           // nil if the request is refused before any path is sought
	Quota     *domain.QuotaUse          `json:"quota,omitempty"` // of its namespace, if that has one
	Notes     []string                  `json:"notes,omitempty"`
}

// Findings are a pathcomp.Explanation in the terms of the API.
type Findings struct {
	Limit         pathcomp.Limit    `json:"limit"`
	MostBandwidth int64             `json:"mostBandwidth"`
	MostUnopposed int64             `json:"mostBandwidthWithoutPreemption"`
	MostOnLinks   int64             `json:"mostBandwidthOnLinks"`
	LeastDelay    v1alpha1.Duration `json:"leastDelay,omitempty"`
	Path          []LinkRoom        `json:"links,omitempty"`
	// Price sums the prices of Path, and Worth is the most that it may be. Both are for the Priced admission.
	Price  *float64       `json:"price,omitempty"`
	Worth  float64        `json:"worth,omitempty"`
	Rivals []Rival        `json:"rivals,omitempty"`
	Cut    []LinkRoom     `json:"cut,omitempty"`
	Beside *v1alpha1.Path `json:"cutBeside,omitempty"`
}

// LinkRoom is a pathcomp.ArcRoom.
type LinkRoom struct {
	Name     string            `json:"name"`
	From     string            `json:"from"`
	To       string            `json:"to"`
	Capacity int64             `json:"capacity"`
	Free     int64             `json:"free"`
	Room     int64             `json:"room"`
	Obstacle pathcomp.Obstacle `json:"obstacle,omitempty"`
	Price    float64           `json:"price,omitempty"`
}

// Rival is a pathcomp.Rival.
type Rival struct {
	Path     *v1alpha1.Path    `json:"path"`
	Merit    string            `json:"merit"`
	Obstacle pathcomp.Obstacle `json:"obstacle,omitempty"`
	Link     string            `json:"link,omitempty"`
}

// Find looks a request up by "name" or "namespace/name". With no namespace, the name must be unique.
func Find(set *manifest.Set, namespace, name string) (*v1alpha1.LSPRequest, error) {
	if given, rest, qualified := strings.Cut(name, "/"); qualified {
		if namespace != "" && namespace != given {
			return nil, fmt.Errorf("%q is not in the namespace %q", name, namespace)
		}
		namespace, name = given, rest
	}
	var found *v1alpha1.LSPRequest
	var homes, others []string
	for _, r := range set.Requests {
		if r.Name != name {
			others = append(others, r.Name)
			continue
		}
		homes = append(homes, r.Namespace)
		if namespace == "" || r.Namespace == namespace {
			found = r
		}
	}
	slices.Sort(homes)
	switch {
	case len(homes) == 0:
		return nil, fmt.Errorf("there is no LSPRequest %q%s", name, manifest.DidYouMean(name, others))
	case found == nil:
		return nil, fmt.Errorf("there is no LSPRequest %q in the namespace %q, only in %s", name, namespace, strings.Join(homes, ", "))
	case namespace == "" && len(homes) > 1:
		return nil, fmt.Errorf("several namespaces have an LSPRequest %q; pick one with -n: %s", name, strings.Join(homes, ", "))
	}
	return found, nil
}

// Explain examines a request of a Domain that has been planned.
func Explain(d *domain.Domain, r *v1alpha1.LSPRequest) *Explanation {
	result := &Explanation{Namespace: r.Namespace, Name: r.Name, Spec: r.Spec, Status: r.Status}
	if !d.Live() {
		return result
	}
	result.Quota = d.Quota(r.Namespace)
	x := d.Engine().Explain(convert.ID(r))
	if x == nil {
		return result
	}
	result.Findings = &Findings{
		Limit: x.Limit, MostBandwidth: x.MostBandwidth, MostUnopposed: x.MostUnopposed, MostOnLinks: x.MostOnLinks,
		Path: linkRooms(x.Path), Cut: linkRooms(x.Cut), Beside: convert.Path(x.Beside),
	}
	if x.Worth > 0 && len(x.Path) > 0 {
		result.Price, result.Worth = new(0.0), x.Worth
		for _, a := range x.Path {
			*result.Price += a.Price
		}
	}
	if x.LeastDelay > 0 {
		result.LeastDelay = v1alpha1.NewDuration(x.LeastDelay)
	}
	for _, rival := range x.Rivals {
		merit := "fewest hops"
		if rival.Quickest {
			merit = "least delay"
		}
		result.Rivals = append(result.Rivals, Rival{convert.Path(rival.Route), merit, rival.Obstacle, rival.Link})
	}
	return result
}

func linkRooms(arcs []pathcomp.ArcRoom) (rooms []LinkRoom) {
	for _, a := range arcs {
		rooms = append(rooms, LinkRoom{a.Link, a.From, a.To, a.Capacity, a.Free, a.Room, a.Obstacle, a.Price})
	}
	return rooms
}
