// Package browser tests the page that trunkline report writes, in headless Chromium.
// The tests skip themselves unless TRUNKLINE_BROWSER names the browser, as `make test-report` does.
// If TRUNKLINE_SCREENSHOTS names a folder, they leave pictures there.
package browser

import (
	"bytes"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/trunkline-te/trunkline/internal/cli"
)

// tab is a report, open in a browser of its own.
type tab struct {
	*rod.Page
	t *testing.T
}

func trunkline(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if code := cli.Run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); code != 0 {
		t.Fatalf("%v: exit %d: %s", args, code, &stderr)
	}
	return stdout.String()
}

func launch(t *testing.T) *rod.Browser {
	t.Helper()
	name := os.Getenv("TRUNKLINE_BROWSER")
	if name == "" {
		t.Skip("TRUNKLINE_BROWSER is not set; `make test-report` runs this test")
	}
	binary, err := exec.LookPath(name)
	if err != nil {
		t.Fatalf("install Chromium, or name it in TRUNKLINE_BROWSER: %v", err)
	}
	l := launcher.New().Bin(binary).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-background-networking").Set("disable-component-update").Set("disable-sync").
		Set("host-resolver-rules", "MAP * ~NOTFOUND")
	address, err := l.Launch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		l.Kill()
		l.Cleanup()
	})
	return rod.New().ControlURL(address).WithPanic(func(v any) { t.Fatal(v) }).MustConnect().NoDefaultDevice()
}

// open shows the report of some manifests. The test fails if the page asks for
// anything but itself, throws, opens a dialog or breaks its own policy.
func open(t *testing.T, stdin string, args ...string) tab {
	t.Helper()
	page := launch(t).MustPage().Timeout(5 * time.Minute)
	path := filepath.Join(t.TempDir(), "net.html")
	trunkline(t, stdin, append([]string{"report", "-o", path}, args...)...)
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()

	var lock sync.Mutex
	var events []string
	record := func(event string) {
		lock.Lock()
		defer lock.Unlock()
		events = append(events, event)
	}
	go page.EachEvent(
		func(e *proto.NetworkRequestWillBeSent) { record(e.Request.URL) },
		func(e *proto.RuntimeExceptionThrown) {
			record("exception: " + e.ExceptionDetails.Exception.Description)
		},
		func(e *proto.LogEntryAdded) { record("log: " + e.Entry.Text) },
		func(e *proto.PageJavascriptDialogOpening) {
			record("dialog: " + e.Message)
			_ = proto.PageHandleJavaScriptDialog{}.Call(page) // the test has failed already
		},
	)()
	t.Cleanup(func() {
		lock.Lock()
		defer lock.Unlock()
		if !slices.Equal(events, []string{address}) {
			t.Errorf("the page should load itself and no more, but: %q", events)
		}
	})
	p := tab{page, t}
	p.MustSetViewport(1360, 800, 1, false).MustNavigate(address).MustWaitLoad()
	p.settle()
	return p
}

func (p tab) settle() {
	p.MustEval(`() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)
}

// texts gives the text of each element that a selector matches.
func (p tab) texts(selector string) (texts []string) {
	p.settle()
	for _, text := range p.MustEval(`(s) => [...document.querySelectorAll(s)].map((e) => e.textContent)`, selector).Arr() {
		texts = append(texts, text.Str())
	}
	return texts
}

func (p tab) want(selector string, want ...string) {
	p.t.Helper()
	if got := p.texts(selector); !slices.Equal(got, want) {
		p.t.Errorf("%s is %q, want %q", selector, got, want)
	}
}

func (p tab) search(text string) {
	p.MustElement("#search").MustSelectAllText().MustInput(text)
}

// centre is the middle of the link or node whose tooltip starts with name.
func (p tab) centre(selector, name string) (x, y float64) {
	p.settle()
	at := p.MustEval(`(selector, name) => {
		const e = [...document.querySelectorAll(selector)].find((e) => e.querySelector("title").textContent.split("\n")[0] === name);
		const line = e.querySelector(".reach"), box = document.getElementById("map").getBoundingClientRect();
		const p = line ? line.getPointAtLength(line.getTotalLength() / 2) : { x: e.cx.baseVal.value, y: e.cy.baseVal.value };
		return [box.x + p.x, box.y + p.y];
	}`, selector, name).Arr()
	return at[0].Num(), at[1].Num()
}

func (p tab) click(selector, name string) {
	p.Mouse.MustMoveTo(p.centre(selector, name)).MustClick(proto.InputMouseButtonLeft)
}

// wantLabelsApart returns how many there are.
func (p tab) wantLabelsApart() int {
	p.t.Helper()
	p.settle()
	if n := p.MustEval(`() => {
		const boxes = [...document.querySelectorAll("#labels text")].map((e) => e.getBBox());
		return boxes.filter((a) => boxes.some((b) => a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height)).length;
	}`).Int(); n > 0 {
		p.t.Errorf("%d labels overlap", n)
	}
	return len(p.texts("#labels text"))
}

func (p tab) picture(name string) {
	if folder := os.Getenv("TRUNKLINE_SCREENSHOTS"); folder != "" {
		p.Mouse.MustMoveTo(0, 0)
		p.settle()
		p.MustScreenshot(filepath.Join(folder, name+".png"))
	}
}
