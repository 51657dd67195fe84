package simulation

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/bgpls"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
)

// feeds stands for a process's BGP-LS sessions. Each of the two peers sees the whole network, with a delay of its own.
type feeds struct {
	p         *process
	connected bool
	heard     [2]bgpls.Feed
	streams   [2]stream
}

func (f *feeds) Configure(_ string, peers []bgpls.Peer) {
	was := f.connected
	f.connected = len(peers) > 0
	if was != f.connected {
		f.heard = [2]bgpls.Feed{}
		f.p.w.reach(f.p.name+"feed", f.advertise)
	}
}

func (f *feeds) Feed(peer bgpls.Peer) bgpls.Feed { return f.heard[peer.Address.Addr().As4()[3]-1] }

func (f *feeds) advertise() {
	w, missing := f.p.w, slices.Collect(maps.Keys(f.p.w.cut))
	if time.Now().Before(w.hollowUntil) {
		for _, l := range w.plant.Links {
			missing = append(missing, l.Name)
		}
	}
	db := bgplstest.Database(&w.plant, missing...)
	network, err := db.Resolve()
	must(err)
	for i, away := range w.peersAway {
		feed := bgpls.Feed{Established: true, Network: network}
		if away {
			feed = bgpls.Feed{Err: io.EOF}
		}
		w.send(&f.streams[i], f.p, func() {
			if f.connected {
				f.heard[i] = feed
				f.p.FeedChanged(topologyName, time.Now())
			}
		})
	}
}

func (w *world) advertise() {
	w.lasting(0)
	for _, p := range w.processes {
		if w.bgp {
			p.feeds.advertise()
		}
	}
}

// monitoring stands for Prometheus. A series has had its present rate for the whole window.
type monitoring struct{ p *process }

func (m monitoring) RoundTrip(req *http.Request) (*http.Response, error) {
	must(req.ParseForm())
	w, series := m.p.w, ""
	err := m.p.wait("query "+req.Form.Get("query"), func(reply func(error)) {
		w.after(w.latency(), m.p, func() {
			unwell := time.Now().Before(w.monitoringUntil)
			if unwell && w.oneIn(2) {
				reply(io.ErrUnexpectedEOF)
				return
			}
			if !unwell {
				series = w.series(req)
			}
			reply(nil)
		})
	})
	if err != nil {
		return nil, err
	}
	body := `{"status":"success","data":{"resultType":"matrix","result":[` + series + `]}}`
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(body))}, nil
}

func (w *world) series(req *http.Request) string {
	number := func(name string) float64 {
		n, err := strconv.ParseFloat(req.Form.Get(name), 64)
		must(err)
		return n
	}
	var all []string
	add := func(labels string, mbits int) {
		var points []string
		for at, end, step := number("start"), number("end"), number("step"); at < end+step/2; at += step {
			points = append(points, fmt.Sprintf(`[%.3f,"%d000000"]`, at, mbits))
		}
		all = append(all, `{"metric":{`+labels+`},"values":[`+strings.Join(points, ",")+`]}`)
	}
	query := req.Form.Get("query")
	for _, key := range slices.Sorted(maps.Keys(w.traffic)) {
		if from, to, isPair := strings.Cut(key, ">"); isPair && query == "flows" {
			add(fmt.Sprintf(`"src":%q,"dst":%q,"class":"default"`, from, to), w.traffic[key])
		} else if namespace, name, isRequest := strings.Cut(key, "/"); isRequest && query == "requests" {
			add(fmt.Sprintf(`"ns":%q,"lsp":%q`, namespace, name), w.traffic[key])
		}
	}
	for _, r := range w.routers {
		for _, id := range slices.Sorted(maps.Keys(r.lsps)) {
			if mbits := w.traffic[r.describe(r.lsps[id]).Request]; mbits > 0 && query == "tunnels" {
				add(fmt.Sprintf(`"tunnel":%q`, r.lsps[id].Name), mbits)
			}
		}
	}
	return strings.Join(all, ",")
}
