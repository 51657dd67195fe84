package browser

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
)

const (
	header     = "---\napiVersion: te.trunkline.dev/v1alpha1\n"
	firstCells = "#rows td:first-child"
)

func TestSamples(t *testing.T) {
	p := open(t, "", "-f", "../../config/samples")
	p.want("#totals b", "12", "20", "12", "0", "224.5G", "80%")
	if n := p.wantLabelsApart(); n != 12 {
		t.Errorf("%d of 12 nodes have a label", n)
	}
	p.wantLane("lon", "ams", "use3")
	p.wantLane("ams", "lon", "use0")
	p.picture("samples")

	p.MustElementR("#rows td", "payments-zrh-fra").MustClick()
	p.want("#details h2", "default/payments-zrh-fra")
	p.want(".node.end", "fra", "zrh")
	if path, backup := p.texts("#routes .path"), p.texts("#routes .backup"); len(path) != 1 || len(backup) != 1 || len(p.texts(".node.lit")) < 3 {
		t.Error("the path and its backup are not both lit")
	}
	p.picture("request")

	p.clickAt(p.between("lon", "ams", 0))
	p.want("#details td:first-child", "trading-lon-fra", "video-lon-ams")
	ground := func() string { return p.MustEval(`() => getComputedStyle(document.body).backgroundColor`).Str() }
	light := ground()
	if p.MustElement("#theme").MustClick(); ground() == light {
		t.Error("the theme did not change")
	}
	p.wantLane("lon", "ams", "use3")
	p.picture("link-dark")
	p.MustElementR("#details td", "video").MustClick()
	p.want("#details h2", "default/video-lon-ams")
	p.Keyboard.MustType(input.Escape)
	p.want(".lit")

	p.search("MAD voice")
	p.want(firstCells, "voice-mad-par")
	p.MustElementR("#tabs button", "Classes").MustClick()
	p.want("#rows td", "voice", "mad → par", "5G", "5G", "40%")
	p.search("subsea 103")
	p.want("#tabs span", "0", "2", "0", "0")
	p.search("")
	p.MustElementR("#rows th button", "Demand").MustClick()
	p.want("#rows tr:first-child td:nth-child(2)", "mrs → fra")

	p.pictures("classes")
}

func TestAllCanBeReachedByKeyboard(t *testing.T) {
	p := open(t, "", "-f", "../../config/samples")
	p.Keyboard.MustType(input.Slash)
	p.MustInsertText("lon-ams")
	p.want(firstCells, "archive-lon-ams", "trading-lon-fra", "video-lon-ams")
	// Tab passes the filter and five headings, and stops at the first row.
	p.Keyboard.MustType(slices.Repeat([]input.Key{input.Tab}, 7)...).MustType(input.ArrowDown, input.Enter)
	p.want("#details h2", "default/trading-lon-fra")
	p.Keyboard.MustType(input.ArrowDown, input.Enter)
	p.want("#details h2", "default/video-lon-ams")
	p.MustEval(`() => history.back()`)
	p.want("#details h2", "default/trading-lon-fra")
	p.MustReload().MustWaitLoad()
	p.want("#rows .chosen td:first-child", "trading-lon-fra")
	p.want(".node.end", "fra", "lon")
}

func TestPanAndZoom(t *testing.T) {
	p := open(t, "", "-f", "../../config/samples")
	wantAt := func(when, node string, wantX, wantY float64) {
		t.Helper()
		if x, y := p.centre(node); math.Hypot(x-wantX, y-wantY) > 2 {
			t.Errorf("%s, %s is at %.0f, %.0f, want %.0f, %.0f", when, node, x, y, wantX, wantY)
		}
	}
	x, y := p.centre("fra")
	farX, farY := p.centre("par")
	p.Mouse.MustMoveTo(x, y).MustScroll(0, -300)
	p.MustWait(`(y) => document.querySelectorAll(".node")[7].getBoundingClientRect().y > y`, farY)
	wantAt("after the wheel", "fra", x, y)
	if nearX, _ := p.centre("par"); x-nearX < 1.5*(x-farX) {
		t.Error("the wheel did not zoom in")
	}
	p.Mouse.MustDown(proto.InputMouseButtonLeft).MustMoveTo(x+50, y+30).MustUp(proto.InputMouseButtonLeft)
	wantAt("after a drag", "fra", x+50, y+30)
	p.want("#details h2")
	p.MustElement("#zoom-fit").MustClick()
	wantAt("after Fit", "par", farX, farY)
}

func TestNamesStayText(t *testing.T) {
	names := []string{
		"</script><script>alert(1)</script>", "<img src=x onerror=alert(1)>", "<!--<script>", `"><svg onload=alert(1)>`,
		"[a](b) **c** &amp;", "=1+1", "__proto__", "{{.Script}}",
	}
	var nodes, links, classes []string
	var requests string
	for i, name := range names {
		next := names[(i+1)%len(names)]
		nodes = append(nodes, fmt.Sprintf("{name: %q}", name))
		links = append(links, fmt.Sprintf("{name: %q, from: %[1]q, to: %q, capacity: 1G}", name, next))
		classes = append(classes, fmt.Sprintf("{ingress: %q, egress: %q, bandwidth: 1M}", name, next))
		requests += fmt.Sprintf("%skind: LSPRequest\nmetadata: {name: r%d}\nspec: {topology: net, ingress: %q, egress: %q, bandwidth: %d00M}\n", header, i, name, next, 2*i+1)
	}
	for i, state := range []string{"Up", "Draining", "Down"} {
		links = append(links, fmt.Sprintf("{name: twin%d, from: %q, to: %q, capacity: 1G, state: %s}", i, names[i%2], names[1-i%2], state))
	}
	p := open(t, fmt.Sprintf("%skind: Topology\nmetadata: {name: net}\nspec: {nodes: [%s], links: [%s]}\n%[1]skind: TrafficProfile\nmetadata: {name: p}\nspec: {topology: net, classes: [%[4]s]}\n%s",
		header, strings.Join(nodes, ", "), strings.Join(links, ", "), strings.Join(classes, ", "), requests), "-f", "-")
	p.picture("names")
	p.want(".node", names...)
	for i, name := range names {
		p.clickAt(p.centre(name))
		p.want("#details h2", "Node "+name)
		p.MustElementR("#details .names button", "^"+regexp.QuoteMeta(name)+"$").MustClick()
		p.want("#details h2", "Link "+name)
		for _, tab := range p.MustElements("#tabs button:not(:nth-child(3))") {
			tab.MustClick()
			if !slices.Contains(p.texts("#rows td"), name+" → "+names[(i+1)%len(names)]) {
				t.Errorf("%s does not show %q", tab.MustText(), name)
			}
			p.want("img, a, svg:not(#halos, #drawing, #legend *), main script")
		}
	}
	// Each of four parallel links can be clicked only if they lie apart.
	var clicked []string
	for _, right := range []float64{-39, -13, 13, 39} {
		p.clickAt(p.between(names[0], names[1], right))
		clicked = append(clicked, p.texts("#details h2")...)
	}
	if want := []string{"Link " + names[0], "Link twin0", "Link twin1", "Link twin2"}; !slices.Equal(clicked, want) {
		t.Errorf("clicks across the bundle chose %q", clicked)
	}
}

func TestOneNodeAndNothingElse(t *testing.T) {
	p := open(t, header+"kind: Topology\nmetadata: {name: net}\nspec: {nodes: [{name: a}]}", "-f", "-")
	p.want("#labels text", "a")
	p.want("#rows", "There are none.")
}

func TestKdl(t *testing.T) {
	data := os.Getenv("TRUNKLINE_DATA")
	if data == "" {
		t.Skip("TRUNKLINE_DATA is not set, so there is no zoo/Kdl.graphml")
	}
	for name, unwanted := range map[string]string{"kdl": "^$", "kdl-unlocated": `(latitude|longitude): .*`} {
		t.Run(name, func(t *testing.T) {
			needBrowser(t)
			manifests := trunkline(t, "", "import", filepath.Join(data, "zoo", "Kdl.graphml"), "--capacity", "10G")
			p := open(t, regexp.MustCompile(unwanted).ReplaceAllString(manifests, ""), "-f", "-")
			if nodes, labels := len(p.texts(".node")), p.wantLabelsApart(); nodes != 754 || labels < 20 {
				t.Errorf("%d nodes, %d labels", nodes, labels)
			}
			p.pictures(name)
			p.search("indianapolis")
			p.MustElement(firstCells).MustClick()
			if p.wantLabelsApart(); !slices.ContainsFunc(p.texts("#labels .lit"), func(s string) bool { return strings.HasPrefix(s, "Indianapolis") }) {
				t.Error("the link that was searched for is not on the screen")
			}
			if p.MustEval(`() => rows.scrollWidth > rows.clientWidth`).Bool() {
				t.Error("long names push columns out of sight")
			}
			p.picture(name + "-link")
		})
	}
}
