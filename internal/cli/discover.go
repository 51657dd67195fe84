package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/discovery"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// discoverFlags are the flags of the discover command.
type discoverFlags struct {
	address, routerID, passwordFile string
	asn, localAS                    uint32
	quietTime, timeout              time.Duration

	file, name, capacity, admission string
	adjacencySIDs                   bool
}

func newDiscoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "discover --peer ADDRESS[:PORT] --asn N",
		Short: "Write the Topology that a BGP-LS peer describes",
		Long: `Discover connects to a router or route reflector, waits until it has described the
network, and writes that as a Topology. The same network always gives the same text.

With -f it brings a Topology up to date. Values that the network states differently
are replaced, and new nodes and links are added. Names, comments and all else stay,
and so do links that the network lacks. Standard error lists the changes.`,
		Example: `  trunkline discover --peer 192.0.2.1 --asn 65000 --name backbone > backbone.yaml
  trunkline discover --peer 192.0.2.1 --asn 65000 -f backbone.yaml > next.yaml`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	f, flags := &discoverFlags{}, cmd.Flags()
	flags.StringVar(&f.address, "peer", "", "the `address` of the BGP-LS peer, with a port unless that is 179")
	flags.Uint32Var(&f.asn, "asn", 0, "the peer's autonomous system `number`")
	flags.Uint32Var(&f.localAS, "local-as", 0, "this side's autonomous system `number` (default: the peer's)")
	flags.StringVar(&f.routerID, "router-id", "", "this side's BGP identifier, an IPv4 `address` (default: that of the connection)")
	flags.StringVar(&f.passwordFile, "password-file", "", "the `file` with the session's TCP-MD5 password")
	flags.DurationVar(&f.quietTime, "quiet-time", 10*time.Second, "the pause that ends the feed of a peer that sends no End-of-RIB")
	flags.DurationVar(&f.timeout, "timeout", 2*time.Minute, "how long to wait for the whole feed")
	flags.StringVarP(&f.file, "filename", "f", "", "the `file` with the Topology to bring up to date, or - for standard input")
	flags.StringVar(&f.name, "name", "", "name of the Topology (default: the one in the file, or discovered)")
	flags.StringVar(&f.capacity, "capacity", "", "`bandwidth` of the new links that advertise none, such as 10G")
	flags.StringVar(&f.admission, "admission", "", "`admission` of a new Topology: "+strings.Join(admissions, ", ")+" (default: none, which means Profile)")
	flags.BoolVar(&f.adjacencySIDs, "adjacency-sids", false, "also write the adjacency SIDs that change when a router restarts, which the controller otherwise learns")
	output := addOutput(cmd, "yaml", "json")
	completeFiles(cmd, "filename", manifestExtensions...)
	completeWords(cmd, "admission", admissions...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd, output.value) }
	return cmd
}

func (f *discoverFlags) run(cmd *cobra.Command, format string) error {
	peer, peerErr := f.peer()
	options, err := f.options()
	if err := errors.Join(peerErr, err); err != nil {
		return err
	}
	old, text, err := f.topology(cmd, peer)
	if err != nil {
		return err
	}
	network, err := f.fetch(cmd, peer)
	if err != nil {
		return err
	}
	now := old.DeepCopy()
	report, err := discovery.Describe(&now.Spec, network, options)
	warn(cmd, report.Warnings...)
	if err != nil {
		return fmt.Errorf("the feed of %s: %w", peer, err)
	}
	if f.file != "" {
		for _, change := range report.Changes {
			cmd.PrintErrln(printable(change))
		}
	} else if f.admission == "" {
		warn(cmd, "the Topology has no TrafficProfile: add one, or give --admission Capacity, or requests will wait")
	}
	return writeDiscovered(cmd, format, text, old, now)
}

// writeDiscovered edits the text of the file, if there is one.
func writeDiscovered(cmd *cobra.Command, format string, text []byte, old, now *v1alpha1.Topology) error {
	if format == "json" {
		return manifest.WriteList(cmd.OutOrStdout(), format, []runtime.Object{now})
	}
	if text != nil {
		edited, done := manifest.Rewrite(text, old, now)
		if done {
			_, err := cmd.OutOrStdout().Write(edited)
			return err
		}
		warn(cmd, "the file cannot be edited in place, so the output has the Topology alone, without comments")
	}
	return manifest.WriteStream(cmd.OutOrStdout(), []runtime.Object{now})
}

func (f *discoverFlags) peer() (p bgpls.Peer, err error) {
	p = bgpls.Peer{ASN: f.asn, LocalAS: cmp.Or(f.localAS, f.asn), RouterID: convert.ParseAddress(f.routerID), QuietTime: f.quietTime}
	p.Address, err = netip.ParseAddrPort(f.address)
	if err != nil {
		p.Address = convert.PeerAddress(&v1alpha1.BGPPeer{Address: strings.Trim(f.address, "[]")})
	}
	switch {
	case f.address == "" || f.asn == 0:
		return p, errors.New("discover needs --peer and --asn, as in --peer 192.0.2.1 --asn 65000")
	case !convert.ParseAddress(p.Address.Addr().String()).IsValid() || p.Passive():
		return p, fmt.Errorf("--peer %q is not the IP address of a host, such as 192.0.2.1, 192.0.2.1:179 or [2001:db8::1]:179", f.address)
	case f.routerID != "" && !p.RouterID.Is4():
		return p, fmt.Errorf("--router-id %q is not the IPv4 address of a host", f.routerID)
	case f.quietTime < 100*time.Millisecond || f.timeout <= 0:
		return p, errors.New("--quiet-time must be at least 100ms, and --timeout above 0")
	case f.passwordFile == "":
		return p, nil
	}
	p.Password, err = tcpmd5.ReadPassword(filepath.Dir(f.passwordFile), filepath.Base(f.passwordFile))
	return p, err
}

func (f *discoverFlags) options() (o discovery.Options, err error) {
	o.AllAdjacencySIDs = f.adjacencySIDs
	if f.capacity == "" {
		return o, nil
	}
	o.Capacity, err = v1alpha1.Bandwidth(f.capacity).BitsPerSecond()
	if err != nil {
		return o, fmt.Errorf("--capacity %q %w", f.capacity, err)
	}
	return o, nil
}

// topology is the one to start from, with the text of its file if it has one.
func (f *discoverFlags) topology(cmd *cobra.Command, peer bgpls.Peer) (*v1alpha1.Topology, []byte, error) {
	if f.file == "" {
		t, err := f.newTopology(peer)
		return t, nil, err
	}
	if f.admission != "" {
		return nil, nil, errors.New("--admission is for a new Topology; with -f, set spec.routing.admission in the file")
	}
	file, err := interruptible(cmd.Context(), func() (textfile.File, error) { return textfile.Load(f.file, cmd.InOrStdin()) })
	if err != nil {
		return nil, nil, err
	}
	set, err := manifest.Read([]string{f.file}, bytes.NewReader(file.Text))
	if err != nil {
		return nil, nil, err
	}
	if len(set.Topologies) > 1 && f.name == "" {
		return nil, nil, errors.New("the file holds several topologies; pick one with --name")
	}
	within, err := withinValid(set, f.name)
	if err != nil {
		return nil, nil, err
	}
	return within.Topologies[0], file.Text, nil
}

// newTopology has no nodes yet, and follows the peer.
func (f *discoverFlags) newTopology(peer bgpls.Peer) (t *v1alpha1.Topology, err error) {
	t = &v1alpha1.Topology{}
	t.Name = cmp.Or(f.name, "discovered")
	if len(validation.IsDNS1123Subdomain(t.Name)) > 0 {
		return nil, fmt.Errorf("--name %q must be lower-case letters, digits, '-' and '.', with a letter or digit at each end", t.Name)
	}
	named := v1alpha1.BGPPeer{Address: peer.Address.Addr().String(), ASN: int64(peer.ASN)}
	if convert.PeerAddress(&named) != peer.Address {
		named.Port = int32(peer.Address.Port())
	}
	if f.passwordFile != "" && len(validation.IsConfigMapKey(filepath.Base(f.passwordFile))) == 0 {
		named.PasswordKey = filepath.Base(f.passwordFile)
	}
	t.Spec.Discovery = &v1alpha1.Discovery{BGPLS: v1alpha1.BGPLS{LocalAS: int64(peer.LocalAS), Peers: []v1alpha1.BGPPeer{named}}}
	if f.admission == "" {
		return t, nil
	}
	t.Spec.Routing.Admission, err = parseAdmission(f.admission)
	if err != nil {
		return nil, fmt.Errorf("--admission %q %w", f.admission, err)
	}
	return t, nil
}

func (f *discoverFlags) fetch(cmd *cobra.Command, peer bgpls.Peer) (*linkstate.Network, error) {
	ctx, cancel := context.WithTimeout(cmd.Context(), f.timeout)
	defer cancel()
	var skipped int
	var first error
	network, err := bgpls.Fetch(ctx, peer, func(why error) { skipped, first = skipped+1, cmp.Or(first, why) })
	if skipped > 0 {
		warn(cmd, fmt.Sprintf("skipped %d malformed parts of the feed, of which the first is %v", skipped, first))
	}
	switch {
	case err == nil:
		return network, nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, fmt.Errorf("%s has not described its network within the --timeout of %v", peer, f.timeout)
	}
	return nil, fmt.Errorf("the BGP session with %s: %w", peer, err)
}
