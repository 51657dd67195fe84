// Command bench measures Trunkline beside its yardsticks, each pair in one run,
// and prints the ratios. Its arguments pick rows; with none it runs them all.
// docs/performance.md explains the rows.
package main

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

type row struct {
	name, title string
	run         func(context.Context) error
}

var rows = []row{
	{"solve", "The whole solve command beside HiGHS's solver", benchSolve},
	{"plan", "The plan of Cogentco beside the release's", benchPlan},
	{"whatif", "The failure of each link of rf1755 beside the release's", benchWhatIf},
	{"cold", "A solve from nothing beside HiGHS", benchCold},
	{"large", "rf1239 at scale 2 beside HiGHS", benchLarge},
	{"warm", "A re-solve beside a solve from nothing", benchWarm},
	{"balance", "Balance from plan's bindings, beside its limit and HiGHS", benchBalance},
	{"throughput", "Throughput, placed freely, beside its limit", benchThroughput},
	{"cache", "MIRA and M-MDWCRA beside recomputing every pair", benchCache},
	{"minhop", "A Profile/MinHop decision beside gonum's Dijkstra", benchMinHop},
	{"growth", "The engine with ten times the requests", benchGrowth},
	{"linkchange", "One link's failure among 5,000 and 50,000 LSPs", benchLinkChange},
	{"bind", "Binding beside a bare client that writes the same statuses", benchBind},
	{"restart", "A restart and a standby's take-over with 50,000 LSPs, beside a bare list", benchRestart},
	{"scale", "50,000 LSPs on one topology", benchScale},
	{"repair", "A withdrawn link under 50,000 LSPs: the routers beside the statuses", benchRepair},
}

// errSkipped marks a row that lacks its data or its peer.
var errSkipped = errors.New("skipped")

func main() {
	log.SetLogger(logr.Discard()) // envtest has nothing to say that its errors do not
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, picked []string) error {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	for _, name := range picked {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no row %q; the rows are %v", name, names)
		}
	}
	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, r := range rows {
		if len(picked) > 0 && !slices.Contains(picked, r.name) {
			continue
		}
		fmt.Printf("\n%s: %s\n", r.name, r.title)
		if err := r.run(ctx); errors.Is(err, errSkipped) {
			fmt.Println(" ", err)
		} else if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
	}
	return nil
}

// repetitaFiles finds a network's graph and demands under TRUNKLINE_DATA.
func repetitaFiles(name string) (graph, demands string, err error) {
	dir := os.Getenv("TRUNKLINE_DATA")
	if dir == "" {
		return "", "", fmt.Errorf("%w: set TRUNKLINE_DATA to a folder that holds repetita/%s.graph", errSkipped, name)
	}
	base := filepath.Join(dir, "repetita", name)
	return base + ".graph", base + ".demands", nil
}

// instance is a REPETITA network, as manifests and as engine values.
type instance struct {
	*importer.Result
	net     *ted.Network
	classes []ted.Class
}

func importNetwork(name string, options importer.Options) (*importer.Result, error) {
	graphPath, demandsPath, err := repetitaFiles(name)
	if err != nil {
		return nil, err
	}
	graph, err := textfile.Load(graphPath, nil)
	if err != nil {
		return nil, err
	}
	demands, err := textfile.Load(demandsPath, nil)
	if err != nil {
		return nil, err
	}
	return importer.Import(graph, &demands, options)
}

func load(name string, scale int64) (*instance, error) {
	result, err := importNetwork(name, importer.Options{Scale: big.NewRat(scale, 1)})
	if err != nil {
		return nil, err
	}
	net, faults := convert.Network(result.Topology)
	if len(faults) > 0 {
		return nil, faults.ToAggregate()
	}
	return &instance{result, net, convert.NewClasses(net.Graph, result.Profiles).All}, nil
}

func timed(work func()) time.Duration {
	began := time.Now()
	work()
	return time.Since(began)
}
