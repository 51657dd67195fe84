package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	markup "github.com/yuin/goldmark/renderer/html"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

const reviewHeader = "---\napiVersion: te.trunkline.dev/v1alpha1\n"

// triangleWith has the direct link ab, with some more fields, and a detour through c.
func triangleWith(ab string) string {
	return reviewHeader + `kind: Topology
metadata: {name: net}
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  nodes: [{name: a}, {name: b}, {name: c}]
  links:
  - {name: ab, from: a, to: b, capacity: 10G, delay: 1ms` + ab + `}
  - {name: ac, from: a, to: c, capacity: 6G, delay: 5ms, srlgs: [7]}
  - {name: cb, from: c, to: b, capacity: 6G, delay: 5ms, srlgs: [7]}
`
}

func lspOf(name, spec string) string {
	return fmt.Sprintf("%skind: LSPRequest\nmetadata: {name: %s}\nspec: {topology: net, ingress: a, egress: b, %s}\n", reviewHeader, name, spec)
}

// stateFile plans some manifests, and saves them as kubectl would dump them.
func stateFile(t *testing.T, manifests string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "live.yaml")
	if err := os.WriteFile(path, []byte(mustRun(t, manifests, "plan", "-f", "-", "-o", "yaml")), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// wantPhrases disregards the padding of columns.
func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}

func TestPlanListsWhatAChangeDoes(t *testing.T) {
	one, two := lspOf("one", "bandwidth: 5G"), lspOf("two", "bandwidth: 4G")
	state := stateFile(t, triangleWith("")+one+two)
	for name, c := range map[string]struct {
		files, flags string
		code         int
		want         []string
	}{
		"stuck":     {triangleWith(", state: Draining"), "", 0, []string{"1 undrained, 1 moved", "undrained default/two 4G a > b a > b NoAlternativePath"}},
		"nothing":   {one, "", 0, []string{"No LSP changes.", "Kept, though not in the files: 1"}},
		"bound":     {lspOf("new", "bandwidth: 2G"), "", 0, []string{"1 bound", "bound default/new 2G - a > c > b", "ac a c 0 of 6G (0%) 2G of 6G (33%)"}},
		"resized":   {lspOf("one", "bandwidth: 6G"), "", 0, []string{"resized default/one 5G to 6G"}},
		"refused":   {lspOf("one", "bandwidth: 7G"), "", 2, []string{"refused default/one 5G (asks 7G)", "old reservation stands"}},
		"pending":   {lspOf("new", "bandwidth: 7G"), "", 2, []string{"pending default/new 7G - - InsufficientCapacity"}},
		"pruned":    {one + lspOf("new", "bandwidth: 5G"), "--prune", 0, []string{"released default/two 4G", "bound default/new 5G - a > b"}},
		"failure":   {triangleWith(", state: Down"), "", 2, []string{"1 lost, 1 moved", "lost default/two", "moved default/one 5G a > b a > c > b PathBroken", "9G of 10G (90%) down"}},
		"immutable": {strings.Replace(one, "topology: net", "topology: other", 1), "", 1, nil},
		"node gone": {reviewHeader + "kind: Topology\nmetadata: {name: net}\nspec: {nodes: [{name: a}, {name: c}], routing: {admission: Capacity}}", "", 2, []string{"2 lost", "UnknownNode"}},
	} {
		t.Run(name, func(t *testing.T) {
			code, stdout, stderr := run(t, c.files, append([]string{"plan", "-f", "-", "--state", state, "--strict"}, strings.Fields(c.flags)...)...)
			if code != c.code || strings.Contains(stdout, "history") {
				t.Errorf("exit %d, want %d:\n%s%s", code, c.code, stdout, stderr)
			}
			wantPhrases(t, stdout, c.want...)
		})
	}
}

func TestAnEditTakesTheNextGenerationAndKeepsItsTurn(t *testing.T) {
	state := stateFile(t, triangleWith("")+lspOf("z", "bandwidth: 20G"))
	var list v1alpha1.LSPRequestList
	if err := json.Unmarshal([]byte(mustRun(t, lspOf("a", "bandwidth: 9G")+lspOf("z", "bandwidth: 9G"), "plan", "-f", "-", "--state", state, "-o", "json")), &list); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range list.Items[1:] {
		got = append(got, fmt.Sprint(r.Name, r.Status.ObservedGeneration, r.Status.Phase))
	}
	wantPhrases(t, strings.Join(got, " "), "z2Bound a1Pending")
}

func TestStrictNeedsNoState(t *testing.T) {
	for bandwidth, want := range map[string]int{"10G": 0, "11G": 2} {
		if code, _, stderr := run(t, triangleWith("")+lspOf("one", "bandwidth: "+bandwidth), "plan", "-f", "-", "--strict"); code != want {
			t.Errorf("%s: exit %d: %s", bandwidth, code, stderr)
		}
	}
}

func TestPlanSaysWhereHistoryMatters(t *testing.T) {
	for routing, want := range map[string]string{
		"Capacity, algorithm: FTAR": "load samples", "Capacity, algorithm: MSP": "load samples", "Capacity, algorithm: PSR": "learned",
		"SelfProfile": "self-profile", "Profile": "equal optima",
	} {
		files := strings.Replace(triangleWith(""), "Capacity, algorithm: MinHop", routing, 1) + lspOf("one", "bandwidth: 1G")
		state := stateFile(t, files)
		for _, format := range []string{"table", "markdown", "json"} {
			_, stdout, stderr := run(t, files, "plan", "-f", "-", "--state", state, "-o", format)
			wantPhrases(t, stdout+stderr, "history", want)
		}
	}
}

func TestMarkdownFitsAComment(t *testing.T) {
	files := triangleWith("")
	for i := range 600 {
		files += lspOf(fmt.Sprint(strings.Repeat("x", 240), i), fmt.Sprintf("bandwidth: 1G, class: c, maxDelay: %dms", i+1))
	}
	text := mustRun(t, files, "plan", "-f", "-", "-o", "markdown")
	if wantPhrases(t, text, "584 pending, 16 bound", "more;"); len(text) > 65536 {
		t.Errorf("the Markdown has %d bytes", len(text))
	}
}

var hostileNames = []string{
	"<script>alert(1)</script>", "<img src=x onerror=alert(1)>", "a|b\\|c", "`x` **y** _z_ ~~s~~", "[x](http://example.com)", "![i](x)",
	"=cmd|' /C calc'!A0", "www.example.com", "@all a@example.com", "&amp; <!--", "$x$ :tada: #1", "</code></td>",
}

func hostileNetwork() string {
	var nodes, links []string
	for i, name := range hostileNames {
		nodes = append(nodes, fmt.Sprintf("{name: %q}", name))
		if i > 0 {
			links = append(links, fmt.Sprintf("{name: %q, from: %q, to: %[1]q, capacity: 1G}", name, hostileNames[i-1]))
		}
	}
	text := fmt.Sprintf("%skind: Topology\nmetadata: {name: net}\nspec: {routing: {admission: Capacity}, nodes: [%s], links: [%s]}\n",
		reviewHeader, strings.Join(nodes, ", "), strings.Join(links, ", "))
	for i, name := range hostileNames[1:] {
		text += fmt.Sprintf("%skind: LSPRequest\nmetadata: {name: r%d}\nspec: {topology: net, ingress: %q, egress: %q, bandwidth: 1G}\n", reviewHeader, i, hostileNames[i], name)
	}
	return text
}

func TestNamesStayTextInMarkdown(t *testing.T) {
	renderer := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(markup.WithUnsafe()))
	ours := regexp.MustCompile(`</?(h3|p|strong|table|thead|tbody|tr|th|td|code|span)>`)
	for _, line := range []string{"plan", "whatif --each node,link", "optimize --objective Balance"} {
		var page bytes.Buffer
		if err := renderer.Convert([]byte(mustRun(t, hostileNetwork(), strings.Fields(line+" -f - -o markdown")...)), &page); err != nil {
			t.Fatal(err)
		}
		text := ours.ReplaceAllString(page.String(), "")
		if strings.Contains(text, "<") {
			t.Errorf("%s: a name became markup:\n%s", line, text)
		}
		wantPhrases(t, html.UnescapeString(text), hostileNames...)
	}
}

func TestWhatIfRanksByWhatIsLost(t *testing.T) {
	files := triangleWith("") + lspOf("one", "bandwidth: 5G") + lspOf("two", "bandwidth: 4G")
	args := []string{"whatif", "-f", "-", "--each", "srlg,link,node", "-o", "json"}
	text := mustRun(t, files, args...)
	var result struct {
		Failures []struct {
			Failure       string
			LostBandwidth int64
			Moved         int
		}
	}
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, fmt.Sprint(result.Failures), "[{node a 9000000000 0} {node b 9000000000 0} {link ab 4000000000 1} {SRLG 7 0 0} {link ac 0 0} {link cb 0 0} {node c 0 0}]")
	if again := mustRun(t, files, args...); again != text {
		t.Error("a second run differs")
	}
	for flags, want := range map[string]string{
		"--link ac --strict": "0 lost in 0 of 1", "--link ab --srlg 7 --strict": "2 link ab + SRLG 7 2 9G",
		"--link ac --each link": "0 link ac + link ab 2 9G", "--link nope": `1 no link "nope"`, "--each duct": "1 not one of",
		"--link ab,ac --link ab": "0 link ab + link ac 2 9G", "--link b-a": `1 joined by "ab"`, "--node A": `1 did you mean "a"?`,
	} {
		code, stdout, stderr := run(t, files, strings.Fields("whatif -f - "+flags)...)
		if wantPhrases(t, stdout+stderr, want[2:]); code != int(want[0]-'0') {
			t.Errorf("%s: exit %d", flags, code)
		}
	}
}

func TestExplain(t *testing.T) {
	files := triangleWith("") + lspOf("one", "bandwidth: 8G") + lspOf("two", "bandwidth: 4G") + lspOf("big", "bandwidth: 3G") +
		lspOf("fast", "bandwidth: 1G, maxDelay: 500us") + lspOf("one, namespace: other", "bandwidth: 1T")
	profiled := strings.Replace(triangleWith(""), "Capacity", "Profile", 1) + lspOf("one", "bandwidth: 8G") + reviewHeader +
		"kind: TrafficProfile\nmetadata: {name: p}\nspec: {topology: net, classes: [{ingress: a, egress: b, name: kept, bandwidth: 7G}]}\n"
	for _, c := range [][]string{
		{files, "default/one", "No path has fewer hops", "Most bandwidth accepted now: 10G", "Least maxDelay accepted now: 1ms"},
		{files, "two", "a > b fewest hops 1ms ab has too little free"},
		{files, "big", "InsufficientCapacity", "ab a b 10G 2G 2G has too little free", "ac a c 6G 2G 2G", "now: 2G", "The limit: the links"},
		{files, "fast", "DelayUnreachable", "Least maxDelay accepted now: 1ms", "the request's own"},
		{files, "one", "pick one with -n: default, other"},
		{files, "one -n other", "asks for 1T"},
		{files, "fats", `did you mean "fast"?`},
		{files, "two -n other", "only in default"},
		{profiled, "one", "ab a b 10G 10G 3G is set aside", "now: 6G", "The limit: the profile; the links alone would take 10G"},
		{lspOf("one", "bandwidth: 1G"), "one", "TopologyNotFound"},
	} {
		_, stdout, stderr := run(t, c[0], strings.Fields("explain -f - "+c[1])...)
		wantPhrases(t, stdout+stderr, c[2:]...)
	}
}

func TestSolveClaimsOnlyUpgradesThatCarryMore(t *testing.T) {
	// The two links from a to b are equally full, so doubling either alone is futile.
	files := reviewHeader + `kind: Topology
metadata: {name: net}
spec:
  nodes: [{name: a}, {name: b}, {name: c}, {name: d}]
  links: [{name: ac, from: a, to: c, capacity: 9G}, {name: cb, from: c, to: b, capacity: 9G}, {name: ad, from: a, to: d, capacity: 4G}]
` + reviewHeader + "kind: TrafficProfile\nmetadata: {name: p}\nspec: {topology: net, classes: [{ingress: a, egress: b, bandwidth: 20G}, {ingress: a, egress: d, bandwidth: 7G}]}\n"
	for flags, want := range map[string]string{"": "[{ad 3000000000}] true", "--upgrades 0": "[] false"} {
		var result struct {
			Upgrades, FutileUpgrades []struct {
				Name string
				Gain int64
			}
		}
		if err := json.Unmarshal([]byte(mustRun(t, files, strings.Fields("solve -f - -o json "+flags)...)), &result); err != nil {
			t.Fatal(err)
		}
		wantPhrases(t, fmt.Sprint(result.Upgrades, len(result.FutileUpgrades) > 0), want)
	}
}

func TestAGateDoesNotPassOnNothing(t *testing.T) {
	unbound := strings.Replace(triangleWith(""), "Capacity", "Profile", 1) + lspOf("one", "bandwidth: 1G")
	for _, c := range []struct{ command, input, want string }{
		{"plan", "", "the files hold no Topology"},
		{"whatif", triangleWith(""), "no request names Topology net"},
		{"whatif", unbound, "no valid TrafficProfile"},
	} {
		var stdout, stderr bytes.Buffer
		if code := Run(t.Context(), []string{c.command, "-f", "-", "--strict"}, strings.NewReader(c.input), &stdout, &stderr); code != 1 {
			t.Errorf("%s exited with %d", c.command, code)
		}
		wantPhrases(t, stderr.String(), c.want)
	}
}

func TestAPlanKeepsTheLabelsThatTheNextOneNeeds(t *testing.T) {
	namespace := func(tier string) string {
		return "---\n{apiVersion: v1, kind: Namespace, metadata: {name: default, labels: {tier: " + tier + "}}}\n"
	}
	one := lspOf("one", "bandwidth: 5G")
	state := stateFile(t, triangleWith("")+"  namespaceSelector: {matchLabels: {tier: gold}}\n"+namespace("gold")+one)
	wantPhrases(t, mustRun(t, "", "plan", "--state", state, "--strict"), "No LSP changes.")
	wantPhrases(t, mustRun(t, namespace("tin"), "plan", "-f", "-", "--state", state), "refused default/one 5G a > b a > b Forbidden")
	wantPhrases(t, mustRun(t, namespace("tin"), "explain", "one", "-f", "-", "--state", state), "The recorded status differs: Bound on a > b.")
	wantPhrases(t, mustRun(t, "", "whatif", "--state", state, "-o", "markdown"), "| Lost LSPs |")

	if list := mustRun(t, triangleWith("")+namespace("gold")+one, "plan", "-f", "-", "-o", "yaml"); strings.Contains(list, "kind: Namespace") {
		t.Errorf("no selector reads the namespace in:\n%s", list)
	}
}

func TestADumpThatLacksRequestsIsAnnounced(t *testing.T) {
	const partial = "status: {observedGeneration: 1, bound: 2}\n"
	one := lspOf("one", "bandwidth: 1G")
	_, _, stderr := run(t, triangleWith("")+partial+one, "plan", "--state", "-")
	wantPhrases(t, stderr, "Topology net records 2 bound requests, but the state holds only 1")
	if _, _, stderr = run(t, "", "plan", "--state", stateFile(t, triangleWith("")+one)); stderr != "" {
		t.Errorf("a whole dump draws %q", stderr)
	}
}
