package cluster

import (
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"k8s.io/client-go/tools/clientcmd"
	clientcmdapi "k8s.io/client-go/tools/clientcmd/api"
	"k8s.io/client-go/util/cert"

	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/vm"
)

// The guest cannot load a module on demand. Those from nf_tables on serve kube-proxy and the NetworkPolicy.
var kernelModules = strings.Fields(`virtio_pci virtio_net virtio_blk overlay veth
	nf_tables nft_ct nft_nat nft_masq nft_chain_nat nft_numgen nft_fib_ipv4 nft_fib_ipv6 nft_reject_ipv4 nft_reject_ipv6
	nf_conntrack_netlink nfnetlink_queue nft_queue`)

// startControlPlane returns the certificate by which the node and its Pods know the API server.
func (s *scene) startControlPlane() (authority []byte) {
	authority, key, err := cert.GenerateSelfSignedCertKey(hostAddress, []net.IP{net.ParseIP(apiService)}, nil)
	must(s.t, err)
	dir := s.t.TempDir()
	certFile, keyFile := filepath.Join(dir, "server.crt"), filepath.Join(dir, "server.key")
	must(s.t, os.WriteFile(certFile, authority, 0o600))
	must(s.t, os.WriteFile(keyFile, key, 0o600))
	s.Cluster, err = localcluster.StartEmpty(s.t.Context(), map[string]string{
		"bind-address": "0.0.0.0", "advertise-address": hostAddress, "tls-sni-cert-key": certFile + "," + keyFile + ":" + hostAddress,
		"service-cluster-ip-range": serviceBlock, "kubelet-preferred-address-types": "InternalIP",
		// Pods need the Service "kubernetes", and the tokens of their service accounts.
		"endpoint-reconciler-type": "", "disable-admission-plugins": "",
	})
	must(s.t, err)
	s.t.Cleanup(func() { must(s.t, s.Stop()) })
	start := func(program string, flags ...string) {
		flags = append(flags, "--kubeconfig", s.Kubeconfig, "--leader-elect=false", "--secure-port=0")
		s.keep(vm.StartProcess(s.Dir, filepath.Join(filepath.Dir(s.KubectlPath()), program), flags...))
	}
	start("kube-controller-manager", "--root-ca-file", certFile, "--node-monitor-grace-period", patience.String(), "--flex-volume-plugin-dir", dir)
	start("kube-scheduler")
	return authority
}

func (s *scene) apiPort() string {
	server, err := url.Parse(s.Config.Host)
	must(s.t, err)
	return server.Port()
}

// bootNode starts the machine. What its first file system has under /node is copied to its disk.
func (s *scene) bootNode(authority []byte) {
	kernel, node := os.Getenv("TRUNKLINE_LAB_KERNEL"), os.Getenv("TRUNKLINE_NODE")
	files := s.credentials(authority)
	order, err := files.AddModules(kernel, kernelModules)
	must(s.t, err)
	files["/module-order"] = []byte(strings.Join(order, "\n") + "\n")
	must(s.t, files.Copy("testdata/init", "/init"))
	must(s.t, files.Copy(filepath.Join(node, "busybox"), "/busybox"))
	for _, folder := range []string{"testdata/node", filepath.Join(s.Root, "bin", "node")} {
		must(s.t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			return files.Copy(filepath.Join(folder, name), "/node/"+name)
		}))
	}
	s.keep(vm.Machine{Kernel: kernel, Files: files, MiB: 3072, Disk: filepath.Join(node, "disk")}.Boot(s.Dir))
}

// credentials make the node's own programs administrators. Trunkline's Pods have only what the chart grants.
func (s *scene) credentials(authority []byte) vm.Files {
	s.kubectl("create", "serviceaccount", "node", "--namespace", "kube-system")
	s.kubectl("create", "clusterrolebinding", "node", "--clusterrole", "cluster-admin", "--serviceaccount", "kube-system:node")
	token := s.kubectl("create", "token", "node", "--namespace", "kube-system", "--duration", "24h")
	server := "https://" + net.JoinHostPort(hostAddress, s.apiPort())
	kubeconfig, err := clientcmd.Write(clientcmdapi.Config{
		Clusters:       map[string]*clientcmdapi.Cluster{"test": {Server: server, CertificateAuthorityData: authority}},
		AuthInfos:      map[string]*clientcmdapi.AuthInfo{"node": {Token: token}},
		Contexts:       map[string]*clientcmdapi.Context{"test": {Cluster: "test", AuthInfo: "node"}},
		CurrentContext: "test",
	})
	must(s.t, err)
	// kube-network-policies reads no kubeconfig, only what a Pod is given.
	const account = "/node/var/run/secrets/kubernetes.io/serviceaccount/"
	return vm.Files{
		"/node/etc/kubeconfig": kubeconfig,
		"/node/etc/api-server": fmt.Appendf(nil, "export KUBERNETES_SERVICE_HOST=%s KUBERNETES_SERVICE_PORT=%s\n", hostAddress, s.apiPort()),
		account + "token":      []byte(token),
		account + "ca.crt":     authority,
	}
}
