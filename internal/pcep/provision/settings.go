package provision

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/dialect"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// Settings are what a topology says of a router's session.
type Settings struct {
	// Dialect is the name of one. If it is empty, the router's Open decides.
	Dialect string
	// PasswordKey, unless empty, requires TCP-MD5 with the password in that file of Config.PasswordDir.
	PasswordKey string
}

// passwordPeriod is how often the files are read, since a kubelet rewrites them when the Secret changes.
const passwordPeriod = 5 * time.Second

var errUnsigned = errors.New("the router now needs a TCP-MD5 password")

// mergeSettings works out each router's settings. Where topologies differ, the first by name that has a value wins.
func (f *Fleet) mergeSettings() {
	merged := map[netip.Addr]Settings{}
	for _, t := range slices.SortedFunc(maps.Values(f.topologies), func(a, b *topology) int { return cmp.Compare(a.name, b.name) }) {
		for address, s := range t.settings {
			merged[address] = Settings{cmp.Or(merged[address].Dialect, s.Dialect), cmp.Or(merged[address].PasswordKey, s.PasswordKey)}
		}
	}
	if maps.Equal(merged, f.settings) {
		return
	}
	f.settings = merged
	for _, r := range f.routers {
		if r.peer != nil {
			r.peer.chooseDialect()
		}
	}
	select {
	case f.newSettings <- struct{}{}:
	default:
	}
}

func (p *peer) chooseDialect() {
	chosen := dialect.Choose(p.fleet.settings[p.address].Dialect, p.session.Peer, p.port)
	if chosen != p.dialect {
		p.dialect = chosen
		p.session.Tolerate(chosen.LongestSilence)
		p.reviewAll()
		p.noteConfigured()
	}
	p.nudge() // it may need a password now
}

// lacksPassword reports whether the session was opened before its router had to sign.
func (p *peer) lacksPassword() bool {
	return !p.signed && p.fleet.settings[p.address].PasswordKey != ""
}

// keepPasswords keeps the listener's passwords equal to the files until ctx ends.
// A router whose password cannot be read is not admitted.
func (f *Fleet) keepPasswords(ctx context.Context, keys *tcpmd5.Keyring) {
	for logged := ""; ctx.Err() == nil; {
		complaint := ""
		if err := f.loadPasswords(keys); err != nil {
			complaint = err.Error()
		}
		if complaint != logged && complaint != "" {
			f.config.Log.Error("Routers cannot connect without their TCP-MD5 passwords; see --pcep-password-dir", "error", complaint)
		}
		logged = complaint
		select {
		case <-ctx.Done():
		case <-f.newSettings:
		case <-time.After(passwordPeriod):
		}
	}
}

func (f *Fleet) loadPasswords(keys *tcpmd5.Keyring) error {
	f.mu.Lock()
	users := map[string][]netip.Addr{}
	for address, s := range f.settings {
		if s.PasswordKey != "" {
			users[s.PasswordKey] = append(users[s.PasswordKey], address)
		}
	}
	f.mu.Unlock()
	var errs []error
	passwords := map[netip.Addr]string{}
	for _, key := range slices.Sorted(maps.Keys(users)) {
		password, err := tcpmd5.ReadPassword(f.config.PasswordDir, key)
		errs = append(errs, err)
		for _, address := range users[key] {
			passwords[address] = password
		}
	}
	return errors.Join(append(errs, keys.Set(passwords))...)
}
