package controllers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/go-logr/logr"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// PCEPOptions make the controller a stateful PCE.
type PCEPOptions struct {
	// Address is where the leader listens. PCEP is off if it is empty or "0".
	Address string
	DryRun  bool
	// Keepalive is the time between the PCE's keepalives; 5 s if zero.
	Keepalive time.Duration
	// OutageTolerance is how long the leader keeps its sessions without the API server; DefaultOutageTolerance if zero.
	OutageTolerance time.Duration
	// PasswordDir holds a file for each node's passwordKey, as a mounted Secret does.
	PasswordDir string
	// CertFile, KeyFile and ClientCAFile, which go together, require TLS of every router.
	CertFile, KeyFile, ClientCAFile string
	// Service, unless empty, is the namespace/name of a Service without a selector,
	// which the leader points at PodIP on NodeName.
	Service, PodIP, NodeName string
}

func (o PCEPOptions) enabled() bool { return o.Address != "" && o.Address != "0" }

// Validate finds what a standby would otherwise learn only on becoming the leader.
func (o PCEPOptions) Validate() error {
	if !o.enabled() {
		if o != (PCEPOptions{Address: o.Address}) {
			return errors.New("the other --pcep flags need --pcep-bind-address")
		}
		return nil
	}
	if _, err := o.port(); err != nil {
		return err
	}
	if err := checkPasswordDir("pcep", o.PasswordDir); err != nil {
		return err
	}
	if o.OutageTolerance < 0 {
		return fmt.Errorf("--pcep-outage-tolerance: %v is negative", o.OutageTolerance)
	}
	if _, err := o.session(); err != nil || o.Service == "" {
		return err
	}
	_, err := o.leaderEndpoint()
	return err
}

func (o PCEPOptions) port() (int32, error) { return bindPort("pcep", o.Address, 4189) }

func (o PCEPOptions) session() (c session.Config, err error) {
	c.Keepalive = uint8(o.Keepalive / time.Second)
	switch {
	case o.Keepalive < 0 || o.Keepalive > time.Minute || o.Keepalive%time.Second != 0:
		err = fmt.Errorf("--pcep-keepalive: %v is not a whole number of seconds from 1s to 60s", o.Keepalive)
	case o.CertFile == "" && o.KeyFile == "" && o.ClientCAFile == "":
	case o.CertFile == "" || o.KeyFile == "" || o.ClientCAFile == "":
		err = errors.New("--pcep-tls-cert-file, --pcep-tls-key-file and --pcep-tls-client-ca-file go together")
	default:
		c.TLS, err = session.LoadTLS(o.CertFile, o.KeyFile, o.ClientCAFile)
	}
	return c, err
}

// setUp gives r its Fleet, which the manager serves once it is the leader.
func (o PCEPOptions) setUp(mgr ctrl.Manager, r *Reconciler) error {
	if !o.enabled() {
		return nil
	}
	terms, err := o.session()
	if err != nil {
		return err
	}
	var stranger func(net.Conn)
	if r.Lease != nil {
		terms.Lease, stranger = r.Lease.Remaining, r.Lease.hearStranger
	}
	log := slog.New(logr.ToSlogHandler(mgr.GetLogger().WithName("pcep")))
	r.Fleet = provision.New(provision.Config{
		Session: terms, DryRun: o.DryRun, ConfirmEvery: confirmEvery, Log: log, PasswordDir: o.PasswordDir, Stranger: stranger,
		Changed:  func(topology string) { r.queue.Add(topology) },
		Repaired: func(topology string, after time.Duration) { r.metrics.countRepair(topology, after) },
	})
	err = mgr.Add(manager.RunnableFunc(func(ctx context.Context) error {
		listener, err := tcpmd5.Listen(o.Address)
		if err != nil {
			return fmt.Errorf("--pcep-bind-address: %w", err)
		}
		log.Info("Serving PCEP", "address", listener.Addr().String(), "tls", terms.TLS != nil, "dryRun", o.DryRun)
		return r.Fleet.Serve(ctx, listener)
	}))
	if err != nil || o.Service == "" {
		return err
	}
	b, err := o.leaderEndpoint()
	if err != nil {
		return err
	}
	b.client, b.live, b.lease, b.log = mgr.GetClient(), mgr.GetAPIReader(), r.Lease, log
	return mgr.Add(b)
}
