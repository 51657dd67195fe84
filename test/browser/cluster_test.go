package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"github.com/go-rod/rod/lib/input"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/tools/clientcmd"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// lab is a real API server, and the built binary.
type lab struct {
	*localcluster.Cluster
	binary string
}

func startLab(t testing.TB) lab {
	t.Helper()
	needBrowser(t)
	log.SetLogger(logr.Discard())
	cluster, err := localcluster.Start(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Stop()) })
	binary, err := localcluster.Build(t.Context(), cluster.Dir)
	must(t, err)
	return lab{cluster, binary}
}

func (l lab) kubectl(t testing.TB, stdin string, args ...string) string {
	t.Helper()
	out, err := l.KubectlWithInput(t.Context(), stdin, args...)
	must(t, err)
	return out
}

// user writes the kubeconfig of someone who has only the rights that the test grants.
func (l lab) user(t *testing.T, name, namespace string) string {
	t.Helper()
	config, err := clientcmd.LoadFromFile(l.Kubeconfig)
	must(t, err)
	current := config.Contexts[config.CurrentContext]
	current.Namespace, config.AuthInfos[current.AuthInfo].Impersonate = namespace, name
	path := filepath.Join(t.TempDir(), "kubeconfig")
	must(t, clientcmd.WriteToFile(*config, path))
	return path
}

// awaitRight waits until a binding is in force, which is a moment after it is stored.
func (l lab) awaitRight(t *testing.T, user, resource string) {
	t.Helper()
	must(t, wait.PollUntilContextTimeout(t.Context(), 100*time.Millisecond, patience, true, func(ctx context.Context) (bool, error) {
		_, err := l.Kubectl(ctx, "auth", "can-i", "list", resource, "-n", "video", "--as", user)
		return err == nil, nil
	}))
}

// asPlugin runs `kubectl te ui`, and returns the page's address.
func (l lab) asPlugin(t testing.TB, kubeconfig string) string {
	t.Helper()
	folder := t.TempDir()
	must(t, os.Symlink(l.binary, filepath.Join(folder, "kubectl-te")))
	cmd := exec.Command(l.KubectlPath(), "te", "ui", "--listen", "127.0.0.1:0")
	cmd.Env = append(os.Environ(), "PATH="+folder, "KUBECONFIG="+kubeconfig)
	stdout, err := cmd.StdoutPipe()
	must(t, errors.Join(err, cmd.Start()))
	t.Cleanup(func() { must(t, errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait())) })
	return addressFrom(t, stdout)
}

// applySamples has the sample backbone follow a BGP-LS speaker, which it returns with the Topology's spec.
func (l lab) applySamples(t *testing.T) (*bgplstest.Speaker, *v1alpha1.TopologySpec) {
	t.Helper()
	samples, err := manifest.Read([]string{"../../config/samples/1-topology.yaml"}, nil)
	must(t, err)
	topology, speaker := samples.Topologies[0], &bgplstest.Speaker{ASN: 65000}
	for i := range topology.Spec.Nodes {
		topology.Spec.Nodes[i].RouterID = fmt.Sprintf("192.0.2.%d", i+1)
	}
	peer, err := speaker.Listen(t.Context(), "127.0.0.1:0")
	must(t, err)
	topology.Spec.Discovery = &v1alpha1.Discovery{HoldDown: "100ms", BGPLS: v1alpha1.BGPLS{
		LocalAS: 65000, Peers: []v1alpha1.BGPPeer{{Address: "127.0.0.1", Port: int32(peer.Port()), ASN: 65000}},
	}}
	speaker.Advertise(&topology.Spec)
	must(t, l.Client.Create(t.Context(), topology))
	l.kubectl(t, "", "apply", "-f", "config/samples/2-profile.yaml", "-f", "config/samples/3-requests.yaml")
	return speaker, &topology.Spec
}

func request(namespace, name, spec string) string {
	return fmt.Sprintf("%skind: LSPRequest\nmetadata: {namespace: %s, name: %s}\nspec: {%s}\n", header, namespace, name, spec)
}

func TestCluster(t *testing.T) {
	l := startLab(t)
	speaker, spec := l.applySamples(t)
	controller, err := l.StartController(t.Context(), l.binary, "--bgp-bind-address", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { must(t, controller.Stop()) })
	_, err = l.AwaitRest(t.Context(), "backbone")
	must(t, err)
	// The viewer may write nothing, so a page that works for it needs no write.
	l.kubectl(t, "", "create", "clusterrolebinding", "viewer", "--clusterrole", "trunkline-viewer", "--user", "viewer")
	l.kubectl(t, "", "create", "namespace", "video")
	l.awaitRight(t, "viewer", "topologies")
	address := l.asPlugin(t, l.user(t, "viewer", "default"))

	t.Run("the map follows the network", func(t *testing.T) { followNetwork(t, l, address, speaker, spec) })
	t.Run("a tried request binds as foretold", func(t *testing.T) { applyTriedRequest(t, l, address) })
	t.Run("a tenant sees one namespace", func(t *testing.T) { watchAsTenant(t, l) })
	t.Run("the connection recovers", func(t *testing.T) { loseCluster(t, l, address) })
}

func followNetwork(t *testing.T, l lab, address string, speaker *bgplstest.Speaker, spec *v1alpha1.TopologySpec) {
	p := visit(t, address)
	p.want("#totals b", "12", "20", "12", "0", "224.5G", "80%")
	p.want("#connection", "Live")
	p.want(".banner")
	p.wantLane("sto", "waw", "use0")

	l.kubectl(t, request("default", "replica-sto-waw", "topology: backbone, ingress: sto, egress: waw, bandwidth: 12G"), "apply", "-f", "-")
	p.wantPhrases("#events tr", "Bound", "default/replica-sto-waw", "now sto → waw")
	p.wantLane("sto", "waw", "use2")
	l.kubectl(t, request("default", "bulk-mad-sto", "topology: backbone, ingress: mad, egress: sto, bandwidth: 90G"), "apply", "-f", "-")
	p.wantPhrases("#events tr", "Refused", "default/bulk-mad-sto")

	p.press("#rows td", "cloud-fra-mil")
	p.wantPhrases("#details dl", "fra → zrh → mil")
	speaker.Withdraw("zrh-mil")
	p.wantPhrases("#events tr", "Down", "link zrh-mil", "missing from the network")
	p.wantPhrases("#events tr", "Moved", "cloud-fra-mil", "PathBroken", "was fra → zrh → mil")
	p.wantPhrases("#details dl", "Beforefra → zrh → mil", "Pathfra → ")
	p.want("#routes .former, #routes .path, #marks .Down", "", "", "")
	p.wantPhrases(".explain", "default/cloud-fra-mil asks for 20G", "Most bandwidth accepted now")
	p.pictures("live-moved")

	// A colleague who is sent the address sees the same, the old path included.
	colleague := visit(t, p.MustInfo().URL)
	colleague.want("#details h2", "default/cloud-fra-mil")
	colleague.wantPhrases("#details dl", "Beforefra → zrh → mil")

	p.press("#groups button", "Refusals")
	p.want("#events td:nth-child(3)", "default/bulk-mad-sto")
	p.press("#events td", "bulk-mad-sto")
	p.want("#halos .cut", "")
	p.picture("live-refused")
	p.press("#groups button", "All")

	drifted := spec.DeepCopy()
	drifted.Links[slices.IndexFunc(spec.Links, func(l v1alpha1.Link) bool { return l.Name == "fra-vie" })].Capacity = "40G"
	speaker.Advertise(drifted)
	l.kubectl(t, "", "patch", "topology", "backbone", "--type=json", "-p", `[{"op":"add","path":"/spec/links/8/state","value":"Draining"}]`)
	p.want("#marks .Drifted, #marks .Draining", "", "")
	p.clickAt(p.between("fra", "vie", 0))
	p.wantPhrases("#details dl", "capacity is 100G in the spec and 40G in the network")
	p.MustElement("#theme").MustClick()
	p.picture("live-drift-dark")

	speaker.Advertise(spec)
	speaker.Restore("zrh-mil")
	l.kubectl(t, "", "patch", "topology", "backbone", "--type=json", "-p", `[{"op":"remove","path":"/spec/links/8/state"}]`)
	l.kubectl(t, "", "delete", "lsp", "replica-sto-waw", "bulk-mad-sto")
	p.want("#marks .badge")
	p.wantLane("fra", "vie", "use1")
	p.wantPhrases("#totals", "12bound0pending")
}

func applyTriedRequest(t *testing.T, l lab, address string) {
	p := visit(t, address+"#try=failure&fail.link=lon-par")
	p.wantPhrases("#outcome tr", "archive-lon-ams", "lost")
	p.press("#tries button", "Request")
	p.fill("spec.ingress", "waw")
	p.fill("spec.egress", "par")
	p.wantPhrases("#outcome dl", "It fits")
	foretold := p.texts("#outcome .leg")
	if out := l.kubectl(t, "", "get", "lsp", "-o", "name"); strings.Contains(out, "waw-par") {
		t.Fatalf("the trial made a request:\n%s", out)
	}
	l.kubectl(t, p.texts("#manifest")[0], "apply", "-f", "-")
	p.MustElement("#map").MustType(input.Escape)
	p.press("#rows td", "waw-par")
	p.want("#details .leg", foretold...)
}

func watchAsTenant(t *testing.T, l lab) {
	l.kubectl(t, "", "create", "rolebinding", "lsps", "-n", "video", "--clusterrole", "trunkline-tenant", "--user", "tenant")
	l.kubectl(t, request("video", "feed", "topology: backbone, ingress: sto, egress: mad, bandwidth: 1G, protection: Link"), "apply", "-f", "-")
	l.awaitRight(t, "tenant", "lsprequests")
	kubeconfig := l.user(t, "tenant", "video")
	address, _ := serve(t, "", "--kubeconfig", kubeconfig)
	p := visit(t, address+"#lsp=video/feed")
	p.want(firstCells, "feed")
	p.wantPhrases(".banner", "Only the requests in video", "partial", "You may not read Topologies")
	p.want("#routes .path, #routes .backup", "", "")
	p.picture("tenant")

	l.kubectl(t, "", "create", "clusterrole", "map", "--verb=list,watch", "--resource=topologies,trafficprofiles")
	l.kubectl(t, "", "create", "clusterrolebinding", "map", "--clusterrole", "map", "--user", "tenant")
	l.awaitRight(t, "tenant", "topologies")
	address, _ = serve(t, "", "--kubeconfig", kubeconfig)
	p = visit(t, address+"#try=failure&fail.node=ber")
	p.want("#totals b", "12", "20", "1", "0", "1G", "2%")
	p.want(".banner", "Only the requests in video are shown, so the totals and the links' use are partial.")
	p.wantPhrases("#outcome", "counts only what you may see")
}

func loseCluster(t *testing.T, l lab, address string) {
	p := visit(t, address)
	p.want("#connection", "Live")
	p.MustEval(`() => { window.banners = []; const e = document.getElementById("banners");
		new MutationObserver(() => window.banners.push(e.textContent)).observe(e, { childList: true, subtree: true }); }`)
	must(t, l.RestartAPIServer(t.Context()))
	l.kubectl(t, "", "delete", "lsp", "gov-fra-waw")
	p.wantPhrases("#events tr", "Deleted", "gov-fra-waw")
	p.want("#connection", "Live")
	if shown := p.MustEval(`() => window.banners.join()`).Str(); !strings.Contains(shown, "The connection to the cluster is lost") {
		t.Errorf("while the API server was away the page said %q", shown)
	}
}
