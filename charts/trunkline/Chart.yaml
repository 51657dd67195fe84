apiVersion: v2
name: trunkline
description: A traffic-engineering controller that binds LSPs to paths which keep their guarantees
type: application
version: 0.1.0
appVersion: dev
# The "-0" admits the versions of managed clusters, such as 1.30.3-eks-a1b2c3.
kubeVersion: ">=1.30.0-0"
