apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: trunkline
spec:
  groups:
    - name: trunkline
      rules:
        - alert: TrunklineNoLeader
          expr: absent(leader_election_master_status{name=~"trunkline.*"} == 1)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: "No Trunkline controller is leading."
            description: "Bound LSPs stay as they are, but nothing is bound or repaired. Look at the Pods and their logs."
        - alert: TrunklineReconcileErrors
          expr: sum(rate(controller_runtime_reconcile_errors_total{controller="trunkline"}[5m])) > 0
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: "The Trunkline controller keeps failing."
            description: "The leader's log gives the cause."
        - alert: TrunklineTopologyInvalid
          expr: min by (topology) (trunkline_topology_valid) == 0
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: "Topology {{ $labels.topology }} is invalid."
            description: "Its bindings are frozen, so failed links are not routed around. Its Ready condition names the fault."
        - alert: TrunklineDiscoveryFrozen
          expr: max by (topology) (trunkline_discovery_frozen) == 1
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: "The BGP-LS feed of {{ $labels.topology }} lacks too many links to be believed."
            description: "No link changes state, so failures are not routed around. Mend the feed or, if the outage is real, raise spec.discovery.maxDownPercent."
        - alert: TrunklineNoBGPPeer
          expr: max by (topology) (trunkline_bgp_peer_synchronized) == 0
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: "No BGP-LS peer of {{ $labels.topology }} is synchronized."
            description: "Failures go unseen. The Topology's status.discovery.peers says why."
        - alert: TrunklineBGPPeerDown
          expr: max by (topology, peer) (trunkline_bgp_peer_synchronized) == 0
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: "BGP-LS peer {{ $labels.peer }} of {{ $labels.topology }} is not synchronized."
            description: "The Topology's status.discovery.peers says why."
        - alert: TrunklineTopologyDrifted
          expr: max by (topology) (trunkline_topology_drifted) == 1
          for: 30m
          labels: {severity: info}
          annotations:
            summary: "The network differs from Topology {{ $labels.topology }}."
            description: "Its Drifted condition says where, and trunkline discover -f brings the file up to date."
        - alert: TrunklineLSPsLost
          expr: sum by (topology) (increase(trunkline_lsp_changes_total{change="lost"}[10m])) > 0
          labels: {severity: warning}
          annotations:
            summary: "LSPs of {{ $labels.topology }} lost their path."
            description: "A failure or a preemption left them pending. kubectl get lsp -A shows which still wait."
        - alert: TrunklineRequestsWaiting
          expr: max by (topology, reason) (trunkline_requests_waiting) > 0
          for: 30m
          labels: {severity: warning}
          annotations:
            summary: "{{ $value }} requests of {{ $labels.topology }} wait with the reason {{ $labels.reason }}."
            description: "Each one's Ready condition says what would help."
        - alert: TrunklineRequestsWithoutTopology
          expr: max(trunkline_requests_without_topology) > 0
          for: 30m
          labels: {severity: warning}
          annotations:
            summary: "{{ $value }} requests name a Topology that does not exist."
            description: "Apply the Topology, or delete the requests."
        - alert: TrunklineOrphanedLSPs
          expr: max by (topology) (trunkline_orphaned_lsps) > 0
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: "Routers keep {{ $value }} LSPs of {{ $labels.topology }} that have no request."
            description: "They are removed when the grace period ends. Apply their requests, or lengthen the Topology's spec.orphanGracePeriod."
        - alert: TrunklineLinkNearlyFull
          expr: max by (topology, link, from, to) (trunkline_link_reserved_bits_per_second / trunkline_link_capacity_bits_per_second) > 0.9
          for: 30m
          labels: {severity: info}
          annotations:
            summary: "Link {{ $labels.link }} of {{ $labels.topology }} is {{ $value | humanizePercentage }} reserved."
            description: "There is little room from {{ $labels.from }} to {{ $labels.to }} for new or rerouted LSPs."
        - alert: TrunklineSolveFailing
          expr: sum by (topology) (increase(trunkline_solve_failures_total[4m])) > 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: "The preallocation of {{ $labels.topology }} fails."
            description: "New requests wait for it. The Topology's events give the cause."
        - alert: TrunklineSolveGapLarge
          expr: max by (topology) (trunkline_solve_gap_ratio) > 0.01
          for: 30m
          labels: {severity: info}
          annotations:
            summary: "The preallocation of {{ $labels.topology }} may be {{ $value | humanizePercentage }} from the optimum."
            description: "The solve stopped early. Raise spec.routing.solveTimeout, or give the controller more CPU."
        - alert: TrunklineMeasurementsStale
          expr: max by (topology) (trunkline_traffic_queries{outcome="failing"}) > 0
          for: 30m
          labels: {severity: warning}
          annotations:
            summary: "{{ $value }} traffic queries of {{ $labels.topology }} give nothing that can be used."
            description: "Classes and LSPs keep their last measured sizes. The Measured condition of the Topology or of a profile names the cause."
        - alert: TrunklineMeasurementsPartial
          expr: max by (topology) (trunkline_traffic_queries{outcome="partial"}) > 0
          for: 30m
          labels: {severity: info}
          annotations:
            summary: "{{ $value }} traffic queries of {{ $labels.topology }} have series that are bad or missing."
            description: "Those classes and LSPs keep their last measured sizes. The Measured condition of the Topology or of a profile names them."
