# Input for `promtool test rules`: a network with passing troubles, and one with lasting ones.
rule_files: [rules.yaml]
tests:
  - name: troubles that pass
    interval: 1m
    input_series:
      - {series: 'leader_election_master_status{name="trunkline",pod="a"}', values: 1x9 0x50}
      - {series: 'leader_election_master_status{name="trunkline",pod="b"}', values: 0x11 1x48}
      - {series: 'controller_runtime_reconcile_errors_total{controller="trunkline"}', values: 0x9 3x50}
      - {series: 'trunkline_topology_valid{topology="net"}', values: 1x9 0x2 1x47}
      - {series: 'trunkline_discovery_frozen{topology="net"}', values: 0x9 1 0x49}
      - {series: 'trunkline_bgp_peer_synchronized{topology="net",peer="192.0.2.1"}', values: 1x9 0x2 1x47}
      - {series: 'trunkline_topology_drifted{topology="net"}', values: 0x9 1x9 0x40}
      - {series: 'trunkline_lsp_changes_total{topology="net",change="moved"}', values: 0+1x60}
      - {series: 'trunkline_lsp_changes_total{topology="net",change="lost"}', values: 4x60}
      - {series: 'trunkline_requests_waiting{topology="net",reason="NoRoute"}', values: 2x19 0x40}
      - {series: trunkline_requests_without_topology, values: 2x19 0x40}
      - {series: 'trunkline_orphaned_lsps{topology="net"}', values: 500x5 0x54}
      - {series: 'trunkline_link_reserved_bits_per_second{topology="net",link="ab",from="a",to="b"}', values: 90x60}
      - {series: 'trunkline_link_capacity_bits_per_second{topology="net",link="ab",from="a",to="b"}', values: 100x60}
      - {series: 'trunkline_solve_failures_total{topology="net"}', values: 0x9 1x50}
      - {series: 'trunkline_solve_gap_ratio{topology="net"}', values: 0.001x60}
      - {series: 'trunkline_traffic_queries{topology="net",outcome="good"}', values: 2x60}
      - {series: 'trunkline_traffic_queries{topology="net",outcome="failing"}', values: 1x19 0x40}
      - {series: 'trunkline_traffic_queries{topology="net",outcome="partial"}', values: 1x19 0x40}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[1h])
        eval_time: 1h
        exp_samples: []

  - name: troubles that last
    interval: 1m
    input_series:
      - {series: 'leader_election_master_status{name="trunkline",pod="a"}', values: 1x9 0x50}
      - {series: 'controller_runtime_reconcile_errors_total{controller="trunkline"}', values: 0+12x60}
      - {series: 'trunkline_topology_valid{topology="net"}', values: '0x60'}
      - {series: 'trunkline_discovery_frozen{topology="net"}', values: 1x60}
      - {series: 'trunkline_bgp_peer_synchronized{topology="net",peer="192.0.2.1"}', values: '0x60'}
      - {series: 'trunkline_topology_drifted{topology="net"}', values: 1x60}
      - {series: 'trunkline_lsp_changes_total{topology="net",change="lost"}', values: 0x54 1x5}
      - {series: 'trunkline_requests_waiting{topology="net",reason="NoRoute"}', values: 2x60}
      - {series: trunkline_requests_without_topology, values: 2x60}
      - {series: 'trunkline_orphaned_lsps{topology="net"}', values: 500x5 3x54}
      - {series: 'trunkline_link_reserved_bits_per_second{topology="net",link="ab",from="a",to="b"}', values: 95x60}
      - {series: 'trunkline_link_capacity_bits_per_second{topology="net",link="ab",from="a",to="b"}', values: 100x60}
      - {series: 'trunkline_solve_failures_total{topology="net"}', values: 0+12x60}
      - {series: 'trunkline_solve_gap_ratio{topology="net"}', values: 0.05x60}
      - {series: 'trunkline_traffic_queries{topology="net",outcome="failing"}', values: 1x60}
      - {series: 'trunkline_traffic_queries{topology="net",outcome="partial"}', values: 1x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="TrunklineNoLeader"}', value: 1}
          - {labels: '{alertname="TrunklineReconcileErrors"}', value: 1}
          - {labels: '{alertname="TrunklineTopologyInvalid"}', value: 1}
          - {labels: '{alertname="TrunklineDiscoveryFrozen"}', value: 1}
          - {labels: '{alertname="TrunklineNoBGPPeer"}', value: 1}
          - {labels: '{alertname="TrunklineBGPPeerDown"}', value: 1}
          - {labels: '{alertname="TrunklineTopologyDrifted"}', value: 1}
          - {labels: '{alertname="TrunklineLSPsLost"}', value: 1}
          - {labels: '{alertname="TrunklineRequestsWaiting"}', value: 1}
          - {labels: '{alertname="TrunklineRequestsWithoutTopology"}', value: 1}
          - {labels: '{alertname="TrunklineOrphanedLSPs"}', value: 1}
          - {labels: '{alertname="TrunklineLinkNearlyFull"}', value: 1}
          - {labels: '{alertname="TrunklineSolveFailing"}', value: 1}
          - {labels: '{alertname="TrunklineSolveGapLarge"}', value: 1}
          - {labels: '{alertname="TrunklineMeasurementsStale"}', value: 1}
          - {labels: '{alertname="TrunklineMeasurementsPartial"}', value: 1}
    alert_rule_test:
      - alertname: TrunklineLinkNearlyFull
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: info, topology: net, link: ab, from: a, to: b}
            exp_annotations:
              summary: Link ab of net is 95% reserved.
              description: There is little room from a to b for new or rerouted LSPs.
