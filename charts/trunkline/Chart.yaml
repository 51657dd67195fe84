apiVersion: v2
name: trunkline
description: A traffic-engineering controller that binds LSPs to paths which keep their guarantees
type: application
version: 0.1.0
appVersion: dev
