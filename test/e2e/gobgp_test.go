package e2e

import (
	"context"
	"log/slog"
	"net/netip"
	"testing"

	gobgp "github.com/osrg/gobgp/v4/api"
	"github.com/osrg/gobgp/v4/pkg/server"

	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
)

const testAS = 65000

// startReflector runs GoBGP's own server as a route reflector, with the speaker and one more
// address as its clients. It decodes all that the speaker says, and encodes it anew.
func startReflector(t *testing.T, speaker *bgplstest.Speaker, client string) netip.AddrPort {
	address := netip.MustParseAddrPort(unusedAddress(t, "127.0.5.1"))
	reflector := server.NewBgpServer(server.LoggerOption(slog.New(slog.DiscardHandler), &slog.LevelVar{}))
	go reflector.Serve()
	must(t, reflector.StartBgp(t.Context(), &gobgp.StartBgpRequest{Global: &gobgp.Global{
		Asn: testAS, RouterId: "192.0.2.200", ListenPort: int32(address.Port()), ListenAddresses: []string{address.Addr().String()},
	}}))
	t.Cleanup(func() { must(t, reflector.StopBgp(context.Background(), &gobgp.StopBgpRequest{})) })
	linkState := &gobgp.Family{Afi: gobgp.Family_AFI_LS, Safi: gobgp.Family_SAFI_LS}
	for _, neighbor := range []string{speaker.Source.String(), client} {
		must(t, reflector.AddPeer(t.Context(), &gobgp.AddPeerRequest{Peer: &gobgp.Peer{
			Conf:           &gobgp.PeerConf{NeighborAddress: neighbor, PeerAsn: testAS},
			Transport:      &gobgp.Transport{PassiveMode: true},
			RouteReflector: &gobgp.RouteReflector{RouteReflectorClient: true},
			AfiSafis:       []*gobgp.AfiSafi{{Config: &gobgp.AfiSafiConfig{Family: linkState, Enabled: true}}},
		}}))
	}
	scene{t: t}.await("the speaker's session with GoBGP", "", func() string {
		if err := speaker.Dial(t.Context(), address); err != nil {
			return err.Error()
		}
		return ""
	})
	return address
}
