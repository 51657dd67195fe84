package importer

import (
	"cmp"

	"github.com/trunkline-te/trunkline/internal/table"
)

// totemDemands reads a traffic matrix of the TOTEM toolbox, the format of the published GÉANT matrices.
func (r *reader) totemDemands(root *element) error {
	named := ""
	for _, unit := range root.first("info").first("units").all("unit") {
		if unit.attribute("type") == "bandwidth" {
			named = unit.attribute("value")
		}
	}
	unit, err := table.ParseUnit(named)
	if err != nil {
		return root.at.Errorf("the unit %.60q %w", named, err)
	}
	matrices := root.all("IntraTM")
	if len(matrices) != 1 {
		return root.at.Errorf("holds %d matrices of traffic within a domain (IntraTM), and must hold one", len(matrices))
	}
	if between := root.first("InterTM"); between != nil {
		r.warn(between.at, "ignored the traffic between domains (InterTM)")
	}
	c := programColumn("the demand", table.Bandwidth, unit)
	for _, from := range matrices[0].all("src") {
		for _, to := range from.all("dst") {
			bandwidth, err := r.bandwidth(c, to.at, to.text())
			if err := cmp.Or(err, r.addDemandBetween(from.attribute("id"), to.attribute("id"), demand{at: to.at, bandwidth: bandwidth})); err != nil {
				return err
			}
		}
	}
	return nil
}
