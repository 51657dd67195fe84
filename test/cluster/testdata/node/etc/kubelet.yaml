apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
# Only the test can reach the node.
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
cgroupDriver: cgroupfs
makeIPTablesUtilChains: false
runtimeRequestTimeout: 10m
# An image that was collected could not be pulled again.
imageGCHighThresholdPercent: 100
