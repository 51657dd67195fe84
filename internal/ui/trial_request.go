package ui

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// draft is a request as a form gives it. Its spec may have any field that the CRD has.
type draft struct {
	Namespace string         `json:"namespace"`
	Name      string         `json:"name"`
	Spec      map[string]any `json:"spec"`
}

func (s *Server) tryRequest(ctx context.Context, b *baseline, d draft) (*outcome, error) {
	text, r, err := d.manifest(b)
	if err != nil {
		return nil, err
	}
	after := review.Snapshot(b.planned)
	after.Requests = append(after.Requests, r)
	domains, err := domain.Plan(ctx, after)
	if err != nil {
		return nil, err
	}
	o, err := b.compare(after)
	if err != nil {
		return nil, err
	}
	o.Request, o.Explanation, o.Manifest = new(o.Network.Request(r)), s.explainIn(domains[b.topology], r, nil), text
	return o, nil
}

// manifest writes the draft as YAML and reads that back, so that what is tried is just what the user can copy.
func (d draft) manifest(b *baseline) (string, *v1alpha1.LSPRequest, error) {
	if d.Spec == nil {
		return "", nil, errors.New("spec: Required value")
	}
	d.Spec["topology"], d.Namespace = b.topology, cmp.Or(d.Namespace, "default")
	taken := byKey(b.planned.Requests)
	if taken[d.Namespace+"/"+d.Name] != nil {
		return "", nil, fmt.Errorf("%s/%s exists, and applying this would change it; choose another name", d.Namespace, d.Name)
	}
	for n := 1; d.Name == "" || taken[d.Namespace+"/"+d.Name] != nil; n++ {
		d.Name = suggestName(d.Spec["ingress"], d.Spec["egress"], n)
	}
	object, err := json.Marshal(map[string]any{
		"apiVersion": v1alpha1.GroupVersion.String(), "kind": v1alpha1.KindLSPRequest,
		"metadata": map[string]string{"namespace": d.Namespace, "name": d.Name}, "spec": d.Spec,
	})
	if err != nil {
		return "", nil, err
	}
	text, err := yaml.JSONToYAML(object)
	if err != nil {
		return "", nil, err
	}
	set, err := manifest.Read([]string{textfile.Stdin}, bytes.NewReader(text))
	if err != nil {
		return "", nil, errors.New(placeInFile.ReplaceAllString(err.Error(), ""))
	}
	return string(text), set.Requests[0], nil
}

var (
	// placeInFile starts each fault that manifest.Read finds, and means nothing for a form.
	placeInFile = regexp.MustCompile(`(?m)^<stdin>:\d+: (LSPRequest/.*?: )?`)
	notInNames  = regexp.MustCompile(`[^a-z0-9]+`)
)

// suggestName makes the n-th valid name for a request between two nodes, whose names may be any text.
func suggestName(ingress, egress any, n int) string {
	ends := notInNames.ReplaceAllString(strings.ToLower(fmt.Sprintf("%v-%v", ingress, egress)), "-")
	name := cmp.Or(strings.Trim(ends[:min(len(ends), 50)], "-"), "request")
	if n == 1 {
		return name
	}
	return fmt.Sprintf("%s-%d", name, n)
}
