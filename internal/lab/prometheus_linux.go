package lab

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/vm"
)

// prometheusAddress is where the controller sends the queries of a Topology that has any.
const prometheusAddress = "127.0.0.1:9090"

const prometheusConfig = `
scrape_configs:
  - job_name: lab
    scrape_interval: 1s
    static_configs: [{targets: ["` + guest.MetricsAddress + `"]}]
`

// StartPrometheus runs the host's Prometheus until stop is called. Each second it scrapes
// lab_link_bytes_total{link,from,to} and lab_tunnel_bytes_total{namespace,name} from the guest.
func (l *Lab) StartPrometheus() (stop func(), err error) {
	dir, err := os.MkdirTemp(l.Cluster.Dir, "prometheus-")
	if err != nil {
		return nil, err
	}
	config := filepath.Join(dir, "prometheus.yml")
	if err := os.WriteFile(config, []byte(prometheusConfig), 0o600); err != nil {
		return nil, err
	}
	server, err := vm.StartProcess(dir, "prometheus",
		"--config.file", config, "--storage.tsdb.path", filepath.Join(dir, "data"), "--web.listen-address", prometheusAddress)
	if err != nil {
		return nil, fmt.Errorf("start Debian's prometheus: %w", err)
	}
	return server.Stop, nil
}
