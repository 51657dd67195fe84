package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestPasswordsIPv6AndLabels(t *testing.T) {
	if !isolated(t) {
		return
	}
	passwords := t.TempDir()
	must(t, os.WriteFile(filepath.Join(passwords, "core"), []byte("right\n"), 0o600))
	// The router d has another SRGB than the rest, and speaks PCEP over IPv6.
	network := strings.NewReplacer(
		"nodeSID: 16001", "nodeSID: 16001, passwordKey: core, ipv6RouterID: '2001:db8::1'",
		"nodeSID: 16002", "nodeSID: 16002, passwordKey: core, ipv6RouterID: '2001:db8::2'",
		"nodeSID: 16003", "nodeSID: 16003, passwordKey: core",
		"nodeSID: 16004", "nodeSID: 20004, srgb: [{first: 20000, size: 100}], sessionAddress: '2001:db8::4'",
	).Replace(fmt.Sprintf(topology, "Down"))
	l := newLab(t, network, "--pcep-bind-address", ":4189", "--pcep-password-dir", passwords)
	right, wrong := newRouter(t, "a", 1, watchedTimers+"\n    tcp-md5-auth right"), newRouter(t, "b", 2, watchedTimers+"\n    tcp-md5-auth wrong")
	none, overIPv6 := newRouter(t, "c", 3, watchedTimers), newRouter(t, "d", 4, watchedTimers)
	overIPv6.useIPv6()
	const ab = "ingress: a, egress: b, bandwidth: 1G"
	l.apply(request("gold", ab+", bindingSID: 5000"), request("six", ab+", addressFamily: IPv6"), request("far", "ingress: d, egress: a, bandwidth: 1G"))
	await(t, "gold", v1alpha1.ReasonNoSession, func() string { return programmed(l.requests()["gold"]) })
	for _, r := range []*router{wrong, none, right, overIPv6} {
		r.startPathd()
	}
	l.expect(right, map[string]string{"gold": "16002"})
	l.expect(overIPv6, map[string]string{"far": "20001"})
	await(t, "a tunnel with IPv6 ends, which would abort pathd", v1alpha1.ReasonUnsupported, func() string { return programmed(l.requests()["six"]) })

	for _, binding := range [][2]string{{", bindingSID: 5000", "5000"}, {", bindingSID: 5001", "5001"}, {"", "-"}} {
		l.step("give gold the binding SID " + binding[1])
		l.apply(request("gold", ab+binding[0]))
		await(t, "the binding SID", "true", func() string {
			detail := right.show("show sr-te policy detail")
			if !strings.Contains(detail, "default/gold  BSID: "+binding[1]) {
				return detail
			}
			return "true"
		})
		l.expect(right, map[string]string{"gold": "16002"})
	}

	time.Sleep(5 * time.Second)
	for _, r := range []*router{wrong, none} {
		if session := r.show("show sr-te pcep session"); !strings.Contains(session, "Session Status") || r.connected() {
			t.Errorf("router %s should be trying to connect:\n%s", r.name, session)
		}
	}
	if log := l.controller.Log(); strings.Count(log, "Opened a PCEP session") != 2 || strings.Count(log, "dialect=FRR md5=true") != 1 {
		t.Error("only the routers a and d should have had a session")
	}
}
