package discovery

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// describeCircuit is a circuit that is up as a link, without its name, its ends, its colors and its SIDs.
// A link that runs both ways takes the worse of the two directions.
func describeCircuit(c *linkstate.Circuit, oneWay bool) v1alpha1.Link {
	l := v1alpha1.Link{FromAddress: addressText(c.AtFrom.IPv4), ToAddress: addressText(c.AtTo.IPv4), Metric: int64(c.Forward.Metric)}
	if l.FromAddress == "" && l.ToAddress == "" {
		l.FromIPv6Address, l.ToIPv6Address = addressText(c.AtFrom.IPv6), addressText(c.AtTo.IPv6)
	}
	if l.FromAddress+l.ToAddress+l.FromIPv6Address+l.ToIPv6Address == "" {
		l.FromLinkID, l.ToLinkID = int64(c.AtFrom.ID), int64(c.AtTo.ID)
	}
	if capacity := capacityOf(c, oneWay); capacity > 0 {
		l.Capacity = v1alpha1.NewBandwidth(capacity)
	}
	if delay := delayOf(c, oneWay); delay > 0 {
		l.Delay = v1alpha1.NewDuration(delay)
	}
	for _, group := range slices.Concat(c.Forward.SRLGs, c.Reverse.SRLGs) {
		l.SRLGs = append(l.SRLGs, int64(group))
	}
	l.SRLGs = groups(l.SRLGs)
	return l
}

func capacityOf(c *linkstate.Circuit, oneWay bool) int64 {
	forward, reverse := c.Forward.Capacity(), unless(oneWay, c.Reverse.Capacity())
	return min(cmp.Or(forward, reverse), cmp.Or(reverse, forward))
}

func delayOf(c *linkstate.Circuit, oneWay bool) time.Duration {
	return max(c.Forward.Delay, unless(oneWay, c.Reverse.Delay))
}

// groups joins lists of SRLGs.
func groups(lists ...[]int64) []int64 {
	all := slices.Concat(lists...)
	slices.Sort(all)
	all = slices.Compact(all)
	return all[:min(len(all), maxSRLGs)]
}

// colorsOf names the administrative groups by their bit numbers, since the IGP carries no names.
func colorsOf(a *linkstate.Adjacency) (colors []v1alpha1.Color) {
	for bit := 0; bit < 32*len(a.Groups) && len(colors) < maxColors; bit++ {
		if a.Groups[bit/32]>>(bit%32)&1 != 0 {
			colors = append(colors, fmt.Sprintf("group-%d", bit))
		}
	}
	return colors
}
