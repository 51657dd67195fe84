package tcpmd5

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestOnlyTheRightPasswordConnects(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", "[::1]:0"} {
		peer := netip.MustParseAddrPort(address).Addr()
		listener, err := Listen(address)
		if err != nil && peer.Is6() {
			t.Skip("the machine has no IPv6:", err)
		} else if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = listener.Close() })
		keys := NewKeyring(listener)
		expect := func(password string, want bool) {
			t.Helper()
			d := Dialer(peer, password)
			d.Timeout = 200 * time.Millisecond
			if want {
				d.Timeout = time.Minute
			}
			conn, err := d.Dial("tcp", listener.Addr().String())
			if (err == nil) != want {
				t.Fatalf("on %s, the password %q gave %v", address, password, err)
			}
			if err == nil {
				_ = conn.Close()
			}
		}
		err = keys.Set(map[netip.Addr]string{peer: "right"})
		if errors.Is(err, syscall.ENOPROTOOPT) {
			t.Skip("the kernel lacks TCP-MD5")
		} else if err != nil {
			t.Fatal(err)
		}
		expect("right", true)
		expect("wrong", false)
		expect("", false)
		if err := keys.Set(nil); err != nil {
			t.Fatal(err)
		}
		expect("", true)
		if err := keys.Secure(&net.TCPConn{}, peer); err == nil {
			t.Error("a peer without a password was secured")
		}
	}
}

func TestReadPassword(t *testing.T) {
	dir := t.TempDir()
	for key, text := range map[string]string{"ams": " two words\r\n", "empty": "\n", "long": strings.Repeat("x", 81)} {
		if err := os.WriteFile(filepath.Join(dir, key), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := ReadPassword(dir, "ams"); got != " two words" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for key, words := range map[string]string{"empty": "0 bytes", "long": "81 bytes", "absent": "no such file", "a/ams": "not the key", "..": "not the key"} {
		if _, err := ReadPassword(dir, key); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("the key %q gave %v", key, err)
		}
	}
}
