package controllers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/go-logr/logr"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/trunkline-te/trunkline/internal/bgpls"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// BGPOptions have the controller learn the state of links by BGP-LS.
type BGPOptions struct {
	// Address is where the leader listens, and its host is where it connects from. BGP is off if it is empty or "0".
	Address string
	// PasswordDir holds a file for each passwordKey, as a mounted Secret does.
	PasswordDir string
	// Service, unless empty, is the namespace/name of a Service without a selector,
	// which the leader points at PodIP on NodeName.
	Service, PodIP, NodeName string
}

func (o BGPOptions) enabled() bool { return o.Address != "" && o.Address != "0" }

// Validate finds what a standby would otherwise learn only on becoming the leader.
func (o BGPOptions) Validate() error {
	if !o.enabled() {
		if o != (BGPOptions{Address: o.Address}) {
			return errors.New("the other --bgp flags need --bgp-bind-address")
		}
		return nil
	}
	if err := checkPasswordDir("bgp", o.PasswordDir); err != nil {
		return err
	}
	_, err := o.leaderEndpoint()
	return err
}

// leaderEndpoint is nil if there is no Service.
func (o BGPOptions) leaderEndpoint() (*leaderEndpoint, error) {
	port, err := bindPort("bgp", o.Address, 1790)
	if err != nil || o.Service == "" {
		return nil, err
	}
	return newLeaderEndpoint("bgp", o.Service, o.PodIP, o.NodeName, port)
}

// setUp gives r its Collector, which the manager serves once it is the leader.
func (o BGPOptions) setUp(mgr ctrl.Manager, r *Reconciler) error {
	if !o.enabled() {
		return nil
	}
	endpoint, err := o.leaderEndpoint()
	if err != nil {
		return err
	}
	log := slog.New(logr.ToSlogHandler(mgr.GetLogger().WithName("bgp")))
	r.bgpPasswordDir = o.PasswordDir
	collector := bgpls.New(bgpls.Config{Log: log, Changed: r.feedChanged, Discarded: r.feedDiscarded})
	r.collector = collector
	err = mgr.Add(manager.RunnableFunc(func(ctx context.Context) error {
		listener, err := tcpmd5.Listen(o.Address)
		if err != nil {
			return fmt.Errorf("--bgp-bind-address: %w", err)
		}
		log.Info("Serving BGP-LS", "address", listener.Addr().String())
		return collector.Serve(ctx, listener)
	}))
	if err != nil || endpoint == nil {
		return err
	}
	endpoint.client, endpoint.live, endpoint.lease, endpoint.log = mgr.GetClient(), mgr.GetAPIReader(), r.Lease, log
	return mgr.Add(endpoint)
}
