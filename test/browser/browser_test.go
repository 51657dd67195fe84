// Package browser tests the page of trunkline report and trunkline ui, in headless Chromium.
// The tests skip themselves unless TRUNKLINE_BROWSER names the browser, as `make test-browser` does.
// If TRUNKLINE_SCREENSHOTS names a folder, they leave pictures there.
package browser

import (
	"bufio"
	"bytes"
	"context"
	"io"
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
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/trunkline-te/trunkline/internal/cli"
)

// patience bounds waits that normally take a moment, so that a busy machine is no failure.
const patience = time.Minute

// tab is a page, open in a browser of its own.
type tab struct {
	*rod.Page
	t testing.TB
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func trunkline(t testing.TB, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if code := cli.Run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); code != 0 {
		t.Fatalf("%v: exit %d: %s", args, code, &stderr)
	}
	return stdout.String()
}

// serve runs trunkline ui until stop is called or the test ends, and returns the address that it prints.
func serve(t testing.TB, stdin string, args ...string) (address string, stop func()) {
	t.Helper()
	needBrowser(t)
	ctx, cancel := context.WithCancel(context.Background())
	printed, stdout := io.Pipe()
	var stderr bytes.Buffer
	exit := make(chan int)
	go func() {
		code := cli.Run(ctx, append([]string{"ui", "--listen", "127.0.0.1:0"}, args...), strings.NewReader(stdin), stdout, &stderr)
		_ = stdout.Close()
		exit <- code
	}()
	stop = sync.OnceFunc(func() {
		cancel()
		if code := <-exit; code != 0 {
			t.Errorf("ui exited with %d: %s", code, &stderr)
		}
	})
	t.Cleanup(stop)
	return addressFrom(t, printed), stop
}

func addressFrom(t testing.TB, stdout io.Reader) string {
	t.Helper()
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(strings.TrimPrefix(line, "The map is at"))
}

func needBrowser(t testing.TB) string {
	t.Helper()
	name := os.Getenv("TRUNKLINE_BROWSER")
	if name == "" {
		t.Skip("TRUNKLINE_BROWSER is not set; `make test-browser` runs this test")
	}
	return name
}

func launch(t testing.TB) *rod.Browser {
	t.Helper()
	binary, err := exec.LookPath(needBrowser(t))
	if err != nil {
		t.Fatalf("install Chromium, or name it in TRUNKLINE_BROWSER: %v", err)
	}
	l := launcher.New().Bin(binary).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-background-networking").Set("disable-component-update").Set("disable-sync").
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	address, err := l.Launch()
	must(t, err)
	t.Cleanup(func() {
		l.Kill()
		l.Cleanup()
	})
	return rod.New().ControlURL(address).WithPanic(func(v any) { t.Fatal(v) }).MustConnect().NoDefaultDevice()
}

// open shows the report of some manifests.
func open(t *testing.T, stdin string, args ...string) tab {
	t.Helper()
	needBrowser(t)
	path := filepath.Join(t.TempDir(), "net.html")
	trunkline(t, stdin, append([]string{"report", "-o", path}, args...)...)
	return visit(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())
}

// visit opens an address. The test fails if the page asks for anything that is not under it, throws,
// opens a dialog, or has the console say anything that holds none of the tolerated phrases.
func visit(t testing.TB, address string, tolerated ...string) tab {
	t.Helper()
	p := blank(t, address, tolerated...)
	p.MustNavigate(address).MustWaitLoad()
	p.settle()
	return p
}

// blank is visit, up to where it goes to the address.
func blank(t testing.TB, address string, tolerated ...string) tab {
	t.Helper()
	page := launch(t).MustPage().Timeout(5 * time.Minute)
	home, _, _ := strings.Cut(address, "#")
	var lock sync.Mutex
	var faults []string
	record := func(fault string) {
		lock.Lock()
		defer lock.Unlock()
		if !slices.ContainsFunc(tolerated, func(phrase string) bool { return strings.Contains(fault, phrase) }) {
			faults = append(faults, fault)
		}
	}
	go page.EachEvent(
		func(e *proto.NetworkRequestWillBeSent) {
			// The arrow of a field with suggestions is the browser's own picture.
			if !strings.HasPrefix(e.Request.URL, home) && !strings.HasPrefix(e.Request.URL, "data:") {
				record("request: " + e.Request.URL)
			}
		},
		func(e *proto.RuntimeExceptionThrown) {
			record("exception: " + e.ExceptionDetails.Exception.Description)
		},
		func(e *proto.LogEntryAdded) { record("log: " + e.Entry.Text) },
		func(e *proto.RuntimeConsoleAPICalled) { record("console: " + string(e.Type)) },
		func(e *proto.PageJavascriptDialogOpening) {
			record("dialog: " + e.Message)
			_ = proto.PageHandleJavaScriptDialog{}.Call(page) // the test has failed already
		},
	)()
	t.Cleanup(func() {
		lock.Lock()
		defer lock.Unlock()
		if len(faults) > 0 {
			t.Errorf("the page should load itself and keep quiet, but: %q", faults)
		}
	})
	return tab{page.MustSetViewport(1360, 800, 1, false), t}
}

func (p tab) settle() {
	p.MustEval(`() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)
}

// texts gives the text of each element that a selector matches, or for a node on the map its name.
func (p tab) texts(selector string) (texts []string) {
	p.settle()
	for _, text := range p.MustEval(`(s) => [...document.querySelectorAll(s)].map((e) => e.dataset.name ?? e.textContent)`, selector).Arr() {
		texts = append(texts, text.Str())
	}
	return texts
}

// await waits until the texts that a selector matches pass a test.
func (p tab) await(selector string, wanted any, test func([]string) bool) {
	p.t.Helper()
	deadline := time.Now().Add(patience)
	for got := p.texts(selector); !test(got); got = p.texts(selector) {
		if time.Now().After(deadline) {
			p.picture("failed")
			p.t.Fatalf("%s is %q, want %q", selector, got, wanted)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func (p tab) want(selector string, want ...string) {
	p.t.Helper()
	p.await(selector, want, func(got []string) bool { return slices.Equal(got, want) })
}

// wantPhrases waits until one element that a selector matches holds all the phrases.
func (p tab) wantPhrases(selector string, phrases ...string) {
	p.t.Helper()
	p.await(selector, phrases, func(got []string) bool {
		return slices.ContainsFunc(got, func(text string) bool {
			return !slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(text, phrase) })
		})
	})
}

// press clicks the element whose text holds a phrase.
func (p tab) press(selector, phrase string) {
	p.t.Helper()
	p.wantPhrases(selector, phrase)
	p.MustElementR(selector, phrase).MustClick()
}

func (p tab) search(text string) {
	p.MustElement("#search").MustSelectAllText().MustInput(text)
}

// fill types into a field of a trial's form.
func (p tab) fill(name, text string) {
	p.MustElement("input[name='" + name + "']").MustSelectAllText()
	p.MustInsertText(text).Keyboard.MustType(input.Enter)
}

// between is the point on the screen that lies half way from one node to another, and some pixels to the right of that way.
func (p tab) between(from, to string, right float64) (x, y float64) {
	p.settle()
	at := p.MustEval(`(from, to, right) => {
		const [p, q] = [from, to].map((name) => {
			const box = [...document.querySelectorAll(".node")].find((e) => e.dataset.name === name).getBoundingClientRect();
			return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
		});
		const k = right / (Math.hypot(q.x - p.x, q.y - p.y) || 1);
		return [(p.x + q.x) / 2 - k * (q.y - p.y), (p.y + q.y) / 2 + k * (q.x - p.x)];
	}`, from, to, right).Arr()
	return at[0].Num(), at[1].Num()
}

func (p tab) centre(node string) (x, y float64) { return p.between(node, node, 0) }

func (p tab) clickAt(x, y float64) { p.Mouse.MustMoveTo(x, y).MustClick(proto.InputMouseButtonLeft) }

// wantLane waits until the canvas has the colour of a swatch, such as use3, on the lane from one node to another.
func (p tab) wantLane(from, to, swatch string) {
	p.t.Helper()
	x, y := p.between(from, to, 2.5)
	err := p.Timeout(patience).Wait(rod.Eval(`(x, y, swatch) => {
		const box = lanes.getBoundingClientRect(), copy = new OffscreenCanvas(1, 1).getContext("2d");
		copy.drawImage(lanes, -Math.floor(x - box.x), -Math.floor(y - box.y));
		const pixel = copy.getImageData(0, 0, 1, 1).data, wanted = getComputedStyle(palette.querySelector("." + swatch)).color.match(/\d+/g);
		return wanted.every((value, k) => Math.abs(value - pixel[k]) < 10);
	}`, x, y, swatch))
	if err != nil {
		p.t.Fatalf("the lane from %s to %s does not have the colour of %s: %v", from, to, swatch, err)
	}
}

// pictures takes one of a wide window and one of a phone, where nothing may stick out.
func (p tab) pictures(name string) {
	p.t.Helper()
	p.picture(name)
	p.MustSetViewport(400, 860, 1, false).MustEval(`() => scrollTo(0, 0)`)
	p.settle()
	if p.MustEval(`() => document.documentElement.scrollWidth > innerWidth`).Bool() {
		p.t.Error("the page is wider than a phone")
	}
	p.MustSetViewport(400, 1500, 1, false)
	p.picture(name + "-narrow")
	p.MustSetViewport(1360, 800, 1, false)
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
