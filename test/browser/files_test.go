package browser

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/proto"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

func TestTryAFailure(t *testing.T) {
	address, _ := serve(t, "", "-f", "../../config/samples")
	p := visit(t, address+"#link=ams-fra")
	p.press("#details button", "SRLG 101")
	p.want(".chip", "SRLG 101×")
	p.want("#marks .Down", "", "")
	p.wantPhrases("#outcome tr", "trading-lon-fra", "lost")
	p.pictures("try-failure")
	p.press("#views button", "Before")
	p.want("#marks .Down")
	p.press("#views button", "After")

	p.MustElement(".chip button").MustClick()
	p.clickAt(p.centre("zrh"))
	p.wantPhrases("#outcome tr", "cloud-fra-mil", "moved")
	p.press("#outcome td", "cloud-fra-mil")
	p.wantPhrases("#details dl", "Beforefra → zrh → mil")
	p.picture("try-failure-lsp")
	p.want("#totals b", "12", "20", "12", "0", "224.5G", "80%")

	p.fill("part", "lon-amz")
	p.wantPhrases("#outcome", `has no link "lon-amz"`)
}

func TestTryARequest(t *testing.T) {
	address, _ := serve(t, "", "-f", "../../config/samples")
	p := visit(t, address)
	p.press("#tries button", "Request")
	p.wantPhrases("#totals", "12nodes")
	p.Mouse.MustMoveTo(p.centre("mad")).MustDown(proto.InputMouseButtonLeft).MustMoveTo(p.centre("waw")).MustUp(proto.InputMouseButtonLeft)
	p.wantPhrases("#outcome dl", "It fits", "mad → ", " → waw")
	p.MustElement("#trial select").MustSelect("Node")
	p.want("#routes .path, #routes .backup", "", "")
	p.pictures("try-request")
	set, err := manifest.Read([]string{"-"}, strings.NewReader(p.texts("#manifest")[0]))
	must(t, err)
	if r := set.Requests[0]; r.Name != "mad-waw" || r.Spec.Protection != "Node" || r.Spec.Topology != "backbone" {
		t.Errorf("the manifest holds %+v", r)
	}
	p.press(".manifest button", "Copy")
	p.want(".manifest button", "Copied")

	p.fill("spec.bandwidth", "45G")
	p.want("#halos .cut", "")
	p.picture("try-request-refused")
	p.MustElement("#trial select").MustSelect("None")
	p.MustElement("summary").MustClick()
	p.fill("spec.maxPaths", "2")
	p.MustElement("select[aria-label=Direction]").MustSelect("Both ways")
	p.want("#outcome dt", "Answer", "Path", "Path", "Way back", "Way back", "Routed by", "Fullest link")
	p.want("#routes .reverse, #routes .path", "", "")
	p.picture("try-request-split")
	p.fill("spec.bandwidth", "lots")
	p.wantPhrases("#outcome", "spec.bandwidth", "lots")
}

func TestPreviewAnOptimization(t *testing.T) {
	manifests := header + `kind: Topology
metadata: {name: net}
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  nodes: [{name: a}, {name: b}, {name: c}]
  links: [{name: ab, from: a, to: b, capacity: 10G}, {name: ac, from: a, to: c, capacity: 10G}, {name: cb, from: c, to: b, capacity: 10G}]
`
	for _, name := range []string{"one", "two"} {
		manifests += request("default", name, "topology: net, ingress: a, egress: b, bandwidth: 4G")
	}
	address, _ := serve(t, manifests, "-f", "-")
	p := visit(t, address)
	p.press("#tries button", "Optimization")
	p.want("#outcome .figures b", "80%", "40%", "40%")
	p.wantPhrases("#outcome tr", "1", "moved", "4G")
	p.wantLane("a", "c", "use2")
	p.pictures("try-optimization")
	p.press("#views button", "Before")
	p.wantLane("a", "b", "use4")
	p.fill("optimize.maxMoves", "0")
	p.wantPhrases("#outcome", "No LSP would move")
	p.fill("optimize.timeLimit", "soon")
	p.wantPhrases("#outcome", `not "soon"`)
}

func TestFilesAreFollowedAndALostServerIsFoundAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net.yaml")
	save := func(state, more string) {
		text := header + "kind: Topology\nmetadata: {name: net}\nspec: {routing: {admission: Capacity}, nodes: [{name: a}, {name: b}, {name: <b>c}], links: [" +
			"{name: ab, from: a, to: b, capacity: 1G, state: " + state + "}, " +
			"{name: ac, from: a, to: <b>c, capacity: 1G}, {name: cb, from: <b>c, to: b, capacity: 1G}]}\n"
		must(t, os.WriteFile(path, []byte(text+request("default", "r", "topology: net, ingress: a, egress: b, bandwidth: 1M")+more), 0o600))
	}
	save("Up", "")
	address, stop := serve(t, "", "-f", path)
	p := visit(t, address+"#lsp=default/r", "net::ERR_")
	p.wantPhrases("#details dl", "a → b")
	save("Dwon", "")
	p.wantPhrases(".banner", "net.yaml:", "Dwon")
	save("Down", header+"kind: Topology\nmetadata: {name: other}\nspec: {nodes: [{name: x}]}")
	p.wantPhrases("#events tr", "Moved", "now a → <b>c → b; was a → b")
	p.wantPhrases(".explain", "a > <b>c > b")
	p.want(".banner, #events b, #details b")

	stop()
	p.wantPhrases(".banner", "The connection to trunkline ui is lost")
	p.picture("lost")
	home, err := url.Parse(address)
	must(t, err)
	serve(t, "", "-f", path, "--listen", home.Host)
	p.want(".banner")
	p.MustElement("#name select").MustSelect("other")
	p.want(".node", "x")
	p.MustNavigate(address + "#topology=missing")
	p.want(".banner", `There is no Topology "missing".`)
}

func TestGeant(t *testing.T) {
	data := os.Getenv("TRUNKLINE_DATA")
	if data == "" {
		t.Skip("TRUNKLINE_DATA is not set, so there is no zoo/Geant2012.graphml")
	}
	manifests := trunkline(t, "", "import", filepath.Join(data, "zoo", "Geant2012.graphml"), "--capacity", "10G", "--name", "geant")
	manifests = strings.Replace(manifests, "\nspec:\n", "\nspec:\n  routing: {admission: Capacity}\n", 1)
	for _, from := range []string{"UK", "ES", "SE", "GR", "PL"} {
		for _, to := range []string{"DE", "IT", "FR", "RO", "FI"} {
			manifests += request("default", strings.ToLower(from+"-"+to), "topology: geant, bandwidth: 700M, ingress: "+from+", egress: "+to)
		}
	}
	address, _ := serve(t, manifests, "-f", "-")
	p := visit(t, address)
	p.wantPhrases("#totals", "40nodes61links", "25bound")
	if n := p.wantLabelsApart(); n < 36 {
		t.Errorf("%d of 40 nodes have a label", n)
	}
	p.pictures("geant")
	must(t, proto.EmulationSetEmulatedVisionDeficiency{Type: proto.EmulationSetEmulatedVisionDeficiencyTypeDeuteranopia}.Call(p))
	p.picture("geant-deuteranopia")
}
