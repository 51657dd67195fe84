# Generated from config/default by `make manifests`. Do not edit.
apiVersion: v1
kind: Namespace
metadata:
  labels:
    app.kubernetes.io/name: trunkline
    pod-security.kubernetes.io/enforce: restricted
    pod-security.kubernetes.io/warn: restricted
  name: trunkline-system
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  labels:
    app.kubernetes.io/name: trunkline
  name: lsprequests.te.trunkline.dev
spec:
  group: te.trunkline.dev
  names:
    categories:
    - te
    kind: LSPRequest
    listKind: LSPRequestList
    plural: lsprequests
    shortNames:
    - lsp
    singular: lsprequest
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.topology
      name: Topology
      priority: 1
      type: string
    - jsonPath: .spec.ingress
      name: Ingress
      type: string
    - jsonPath: .spec.egress
      name: Egress
      type: string
    - jsonPath: .spec.bandwidth
      name: Bandwidth
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.route
      name: Route
      type: string
    - jsonPath: .status.path.delay
      name: Delay
      type: string
    - jsonPath: .status.conditions[?(@.type=="Programmed")].reason
      name: Programmed
      priority: 1
      type: string
    - jsonPath: .status.class
      name: Class
      priority: 1
      type: string
    - jsonPath: .status.algorithm
      name: Algorithm
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          LSPRequest asks for a tunnel with guaranteed bandwidth. Trunkline binds
          it to a path, or leaves it Pending with a reason and binds it when it fits.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: |-
              spec is the tunnel that is wanted. An edit is applied make-before-break; if
              it does not fit, the old reservation stands and Ready says why.
            properties:
              addressFamily:
                description: |-
                  addressFamily is that of the tunnel's two end points on the router: IPv4 (if absent) for the
                  nodes' routerID, or IPv6 for their ipv6RouterID. The path and its labels are the same.
                enum:
                - IPv4
                - IPv6
                type: string
              affinity:
                description: affinity limits the path to links of certain colors.
                properties:
                  excludeAny:
                    description: excludeAny rules out links that have any of these
                      colors.
                    items:
                      description: Color is an administrative group of links, such
                        as "gold" or "satellite".
                      maxLength: 63
                      minLength: 1
                      type: string
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                  includeAll:
                    description: includeAll rules out links that lack any of these
                      colors.
                    items:
                      description: Color is an administrative group of links, such
                        as "gold" or "satellite".
                      maxLength: 63
                      minLength: 1
                      type: string
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                  includeAny:
                    description: includeAny rules out links that have none of these
                      colors.
                    items:
                      description: Color is an administrative group of links, such
                        as "gold" or "satellite".
                      maxLength: 63
                      minLength: 1
                      type: string
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                type: object
              autoBandwidth:
                description: |-
                  autoBandwidth resizes the reservation to the LSP's traffic, as the Topology's
                  lspTraffic measures it. bandwidth is then only where it starts.
                properties:
                  max:
                    description: max is the most to reserve; no limit if absent.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  min:
                    description: min is the least to reserve. If absent it is 1M,
                      or spec.bandwidth or max if that is less.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                type: object
              bandwidth:
                description: |-
                  bandwidth is reserved on every link of the path, in bit/s: 2G, 500Mbps,
                  1000000. More than 0, and at most 1P.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be more than 0
                  rule: 'type(self) == int ? self != 0 : self.matches(''[1-9]'')'
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              bidirectional:
                description: |-
                  bidirectional also reserves the bandwidth from the egress back to the ingress,
                  on the same links. Both directions are bound, moved and preempted as one.
                type: boolean
              bindingSID:
                description: |-
                  bindingSID is a label on the ingress router that leads into the tunnel (RFC 9604). It
                  must be free there, and in the range that the router keeps for such labels.
                format: int32
                maximum: 1048575
                minimum: 16
                type: integer
              class:
                description: |-
                  class names the traffic class of this ingress and egress to draw on. If
                  absent, it is the pair's "default" class; without one, the request is
                  classless and may use shared room only.
                maxLength: 63
                minLength: 1
                type: string
              color:
                description: |-
                  color is the color of the SR policy on the ingress router, which steers
                  traffic into it; it has nothing to do with link colors. It must be unique for
                  the ingress and egress. If absent, one is assigned and shown in the status.
                format: int64
                maximum: 4294967295
                minimum: 1
                type: integer
              disjoint:
                description: |-
                  disjoint keeps the path apart from those of the other requests in a group. If
                  a failure leaves no way to do that, the LSP stays bound and Ready says so.
                properties:
                  group:
                    description: |-
                      group names the group. Its members are the requests of this namespace and
                      topology that give the same name, at most 16. They may have different ends.
                    maxLength: 63
                    minLength: 1
                    type: string
                  type:
                    description: |-
                      type is what the members' paths may not share: a link (Link), a link or a
                      node that is not an end of both (Node), or a link or shared-risk group (SRLG).
                      Link if absent. All members must give the same.
                    enum:
                    - Link
                    - Node
                    - SRLG
                    type: string
                required:
                - group
                type: object
              egress:
                description: egress is the node where it ends.
                maxLength: 128
                minLength: 1
                type: string
              exclude:
                description: exclude names nodes, links and shared-risk groups that
                  the path and its backup stay away from.
                properties:
                  links:
                    description: |-
                      links are never crossed, in either direction. The topology must have them when
                      they are first named; one that is removed later is no error.
                    items:
                      maxLength: 253
                      minLength: 1
                      type: string
                    maxItems: 128
                    type: array
                    x-kubernetes-list-type: set
                  nodes:
                    description: nodes are never passed. The topology must have them
                      when they are first named.
                    items:
                      description: 'NodeName names a node. Any text will do: "ams",
                        "São Paulo", "pe1/ge-0/0/1".'
                      maxLength: 128
                      minLength: 1
                      type: string
                    maxItems: 128
                    type: array
                    x-kubernetes-list-type: set
                  srlgs:
                    description: srlgs rules out the links that are in any of these
                      shared-risk link groups.
                    items:
                      format: int64
                      maximum: 4294967295
                      minimum: 0
                      type: integer
                    maxItems: 128
                    type: array
                    x-kubernetes-list-type: set
                type: object
              holdPriority:
                description: |-
                  holdPriority is how firmly the LSP keeps its bandwidth, from 0 (the highest) to 7: only a
                  higher setupPriority can preempt it. It equals setupPriority if absent, and may not be weaker.
                format: int32
                maximum: 7
                minimum: 0
                type: integer
              holdingTime:
                description: |-
                  holdingTime is how long the tunnel is expected to live, such as 2h. It is a
                  hint for choosing the path; nothing expires.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a time with a unit, not negative, such as 250us,
                    4ms, 30s, 2h or 7d
                  rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
              ingress:
                description: ingress is the node where the tunnel starts.
                maxLength: 128
                minLength: 1
                type: string
              maxDelay:
                description: maxDelay limits the sum of the link delays on the path,
                  such as 10ms. More than 0.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be more than 0
                  rule: self.matches('[1-9]')
                - message: must be a time with a unit, not negative, such as 250us,
                    4ms, 30s, 2h or 7d
                  rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
              maxHops:
                description: maxHops limits the number of links on the path. No path
                  has more than 255.
                format: int32
                maximum: 255
                minimum: 1
                type: integer
              maxMetric:
                description: maxMetric limits the sum of the links' metrics on the
                  path. With it, minimize is Metric if absent.
                format: int64
                minimum: 1
                type: integer
              maxPaths:
                description: |-
                  maxPaths lets the bandwidth be split over up to this many paths when no single
                  path has room; 1 if absent. The request gets all of its bandwidth or none.
                format: int32
                maximum: 16
                minimum: 1
                type: integer
              minimize:
                description: |-
                  minimize asks for the path with the least Delay, IGP Metric or Hops among
                  those that the admission allows, in place of the Topology's algorithm.
                enum:
                - Delay
                - Metric
                - Hops
                type: string
              protection:
                description: |-
                  protection asks for a backup path, reserved in full and within the same
                  limits, that shares with the path no link (Link), no link or transit node
                  (Node), or no link or shared-risk group (SRLG). None if absent.
                enum:
                - None
                - Link
                - Node
                - SRLG
                type: string
              routerLSP:
                description: |-
                  routerLSP is set by the controller, on the requests that it writes for tunnels which are
                  configured on routers. It is allowed only in the Topology's routerRequests.namespace.
                properties:
                  color:
                    description: color is that of the tunnel's SR policy, if the router
                      reports it.
                    format: int64
                    maximum: 4294967295
                    minimum: 1
                    type: integer
                  endpoint:
                    description: endpoint is the address that the tunnel leads to.
                    maxLength: 45
                    type: string
                  name:
                    description: name is the symbolic name that the router reports.
                      A namesake has a number added.
                    maxLength: 255
                    type: string
                  query:
                    description: |-
                      query is present while the router has asked for a path (PCReq) and has yet to report the
                      outcome. Unless the router then delegates the tunnel, the request is deleted.
                    maxLength: 32
                    type: string
                  reverse:
                    description: reverse is the tunnel that takes the way back, if
                      the routers pair two as one bidirectional LSP.
                    properties:
                      endpoint:
                        description: endpoint is the address that the tunnel leads
                          to.
                        maxLength: 45
                        type: string
                      name:
                        description: name is the symbolic name that the router reports.
                          A namesake has a number added.
                        maxLength: 255
                        type: string
                      node:
                        description: 'node is the router that reports it: the egress,
                          or the ingress if the pair is single-sided.'
                        maxLength: 128
                        minLength: 1
                        type: string
                    required:
                    - endpoint
                    - name
                    - node
                    type: object
                required:
                - endpoint
                - name
                type: object
              setupPriority:
                description: |-
                  setupPriority orders waiting requests and decides what this one may preempt,
                  from 0 (the highest) to 7, as in RFC 3209; 7 if absent.
                format: int32
                maximum: 7
                minimum: 0
                type: integer
              topology:
                description: topology names the Topology to cross. It cannot be changed.
                maxLength: 253
                minLength: 1
                type: string
                x-kubernetes-validations:
                - message: 'is immutable: create a new request on the other topology'
                  rule: self == oldSelf
              via:
                description: |-
                  via lists up to 16 nodes that the path passes in this order, with any nodes
                  between them and no loop. A backup need not pass them.
                items:
                  description: 'NodeName names a node. Any text will do: "ams", "São
                    Paulo", "pe1/ge-0/0/1".'
                  maxLength: 128
                  minLength: 1
                  type: string
                maxItems: 16
                type: array
                x-kubernetes-list-type: atomic
                x-kubernetes-validations:
                - message: 'must not name a node twice: a path has no loops'
                  rule: self.all(node, self.exists_one(other, other == node))
            required:
            - bandwidth
            - egress
            - ingress
            - topology
            type: object
            x-kubernetes-validations:
            - fieldPath: .egress
              message: must differ from ingress
              rule: self.ingress != self.egress
            - fieldPath: .holdPriority
              message: must not be weaker (a larger number) than setupPriority, or
                two LSPs could preempt each other for ever
              rule: '!has(self.holdPriority) || self.holdPriority <= (has(self.setupPriority)
                ? self.setupPriority : 7)'
            - fieldPath: .via
              message: 'must not name the ingress or the egress: it lists only nodes
                between them'
              rule: '!has(self.via) || !(self.ingress in self.via || self.egress in
                self.via)'
            - fieldPath: .maxHops
              message: must be more than the number of nodes in via, or no path could
                pass them all
              rule: '!has(self.via) || !has(self.maxHops) || self.maxHops > size(self.via)'
            - fieldPath: .maxPaths
              message: 'cannot be combined with protection: a backup takes the whole
                bandwidth on one path, and a request is split only when no path can'
              rule: '!has(self.maxPaths) || self.maxPaths == 1 || !has(self.protection)
                || self.protection == ''None'''
          status:
            default: {}
            description: 'status is the reservation itself: Trunkline keeps no other
              record of it.'
            properties:
              admitted:
                description: |-
                  admitted holds the terms that the LSP was bound on. They outlive an edit
                  that does not fit.
                properties:
                  affinity:
                    description: affinity is the colors that the path is kept to.
                    properties:
                      excludeAny:
                        description: excludeAny rules out links that have any of these
                          colors.
                        items:
                          description: Color is an administrative group of links,
                            such as "gold" or "satellite".
                          maxLength: 63
                          minLength: 1
                          type: string
                        maxItems: 32
                        type: array
                        x-kubernetes-list-type: set
                      includeAll:
                        description: includeAll rules out links that lack any of these
                          colors.
                        items:
                          description: Color is an administrative group of links,
                            such as "gold" or "satellite".
                          maxLength: 63
                          minLength: 1
                          type: string
                        maxItems: 32
                        type: array
                        x-kubernetes-list-type: set
                      includeAny:
                        description: includeAny rules out links that have none of
                          these colors.
                        items:
                          description: Color is an administrative group of links,
                            such as "gold" or "satellite".
                          maxLength: 63
                          minLength: 1
                          type: string
                        maxItems: 32
                        type: array
                        x-kubernetes-list-type: set
                    type: object
                  bidirectional:
                    description: bidirectional says that the LSP is owed both directions.
                    type: boolean
                  class:
                    description: class is the class that the request named, if any.
                    maxLength: 63
                    type: string
                  disjoint:
                    description: disjoint is the group that the path is kept apart
                      from.
                    properties:
                      group:
                        description: |-
                          group names the group. Its members are the requests of this namespace and
                          topology that give the same name, at most 16. They may have different ends.
                        maxLength: 63
                        minLength: 1
                        type: string
                      type:
                        description: |-
                          type is what the members' paths may not share: a link (Link), a link or a
                          node that is not an end of both (Node), or a link or shared-risk group (SRLG).
                          Link if absent. All members must give the same.
                        enum:
                        - Link
                        - Node
                        - SRLG
                        type: string
                    required:
                    - group
                    type: object
                  exclude:
                    description: exclude is what the path is kept away from.
                    properties:
                      links:
                        description: |-
                          links are never crossed, in either direction. The topology must have them when
                          they are first named; one that is removed later is no error.
                        items:
                          maxLength: 253
                          minLength: 1
                          type: string
                        maxItems: 128
                        type: array
                        x-kubernetes-list-type: set
                      nodes:
                        description: nodes are never passed. The topology must have
                          them when they are first named.
                        items:
                          description: 'NodeName names a node. Any text will do: "ams",
                            "São Paulo", "pe1/ge-0/0/1".'
                          maxLength: 128
                          minLength: 1
                          type: string
                        maxItems: 128
                        type: array
                        x-kubernetes-list-type: set
                      srlgs:
                        description: srlgs rules out the links that are in any of
                          these shared-risk link groups.
                        items:
                          format: int64
                          maximum: 4294967295
                          minimum: 0
                          type: integer
                        maxItems: 128
                        type: array
                        x-kubernetes-list-type: set
                    type: object
                  holdPriority:
                    description: holdPriority decides what may displace the LSP.
                    format: int32
                    maximum: 7
                    minimum: 0
                    type: integer
                  maxDelay:
                    description: maxDelay is the delay that the path is kept within.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  maxHops:
                    description: maxHops is the length that the path is kept within.
                    format: int32
                    maximum: 255
                    minimum: 1
                    type: integer
                  maxMetric:
                    description: maxMetric is the sum of metrics that the path is
                      kept within.
                    format: int64
                    minimum: 1
                    type: integer
                  maxPaths:
                    description: maxPaths is the most paths that the LSP may be split
                      over.
                    format: int32
                    maximum: 16
                    minimum: 1
                    type: integer
                  minimize:
                    description: minimize is the measure that a new path is chosen
                      by.
                    enum:
                    - Delay
                    - Metric
                    - Hops
                    type: string
                  protection:
                    description: protection is the kind of backup that the LSP is
                      owed.
                    enum:
                    - None
                    - Link
                    - Node
                    - SRLG
                    type: string
                  setupPriority:
                    description: setupPriority orders the LSP's restoration.
                    format: int32
                    maximum: 7
                    minimum: 0
                    type: integer
                  via:
                    description: via is the nodes that the path is to pass.
                    items:
                      description: 'NodeName names a node. Any text will do: "ams",
                        "São Paulo", "pe1/ge-0/0/1".'
                      maxLength: 128
                      minLength: 1
                      type: string
                    maxItems: 16
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
              algorithm:
                description: algorithm is the scheme that chose the path.
                maxLength: 63
                type: string
              autoBandwidth:
                description: autoBandwidth is present once measured traffic has replaced
                  spec.bandwidth.
                properties:
                  missingSince:
                    description: missingSince is present while the LSP's series has
                      vanished.
                    format: date-time
                    type: string
                  target:
                    description: |-
                      target is the bandwidth that the traffic calls for. The request asks for it in place of
                      spec.bandwidth. It differs from status.bandwidth while a growth does not fit.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                required:
                - target
                type: object
              backupPath:
                description: backupPath takes over when path fails.
                properties:
                  delay:
                    description: delay sums the delays of the links.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  links:
                    description: links are the links between them, one fewer than
                      the nodes.
                    items:
                      maxLength: 253
                      type: string
                    maxItems: 255
                    type: array
                    x-kubernetes-list-type: atomic
                  nodes:
                    description: nodes are the nodes in order, from the ingress to
                      the egress.
                    items:
                      description: 'NodeName names a node. Any text will do: "ams",
                        "São Paulo", "pe1/ge-0/0/1".'
                      maxLength: 128
                      minLength: 1
                      type: string
                    maxItems: 256
                    type: array
                    x-kubernetes-list-type: atomic
                required:
                - links
                - nodes
                type: object
              bandwidth:
                description: |-
                  bandwidth is exactly what is reserved now, on the path and on the backup.
                  For an LSP that is split, it is the sum of the shares.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              bidirectional:
                description: bidirectional is true if every path is reserved in the
                  opposite direction too.
                type: boolean
              class:
                description: class is the traffic class that the LSP counts against;
                  absent if it is classless.
                maxLength: 63
                type: string
              color:
                description: |-
                  color is that of the SR policy on the ingress router: spec.color, or one that
                  was assigned. It is set only while PCEP is on, and then kept.
                format: int64
                maximum: 4294967295
                minimum: 1
                type: integer
              conditions:
                description: |-
                  conditions are Ready, true when the reservation is all that the spec asks
                  for; Stalled when only an edit can help; Draining while the LSP cannot leave
                  a draining link; and, with PCEP on, Programmed for what the router reports.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                maxItems: 16
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              lastMove:
                description: lastMove says why the LSP last left a path; absent if
                  it never did.
                properties:
                  cause:
                    description: |-
                      cause is PathBroken, Failover, Displaced (a link shrank), Preempted,
                      Drained, Edited, Resized (by autoBandwidth), Reoptimized, MadeRoom (for another request), TooDeep
                      (for the ingress's labels), Adopted (the router's path replaced a tentative one), Separated
                      (from its disjoint group), Reverted (from a backup to a path through its via) or InvalidStatus.
                    maxLength: 63
                    type: string
                  token:
                    description: token is the Topology's spec.reoptimize, if that
                      was the cause.
                    maxLength: 128
                    type: string
                required:
                - cause
                type: object
              lost:
                description: |-
                  lost holds the terms of a reservation that lost its path while an edit of the
                  spec was refused. They are restored as soon as they fit, unless the edit fits first.
                  It also holds those of a split LSP for the moment that one of its shares is being replaced.
                properties:
                  admitted:
                    description: admitted holds its other terms.
                    properties:
                      affinity:
                        description: affinity is the colors that the path is kept
                          to.
                        properties:
                          excludeAny:
                            description: excludeAny rules out links that have any
                              of these colors.
                            items:
                              description: Color is an administrative group of links,
                                such as "gold" or "satellite".
                              maxLength: 63
                              minLength: 1
                              type: string
                            maxItems: 32
                            type: array
                            x-kubernetes-list-type: set
                          includeAll:
                            description: includeAll rules out links that lack any
                              of these colors.
                            items:
                              description: Color is an administrative group of links,
                                such as "gold" or "satellite".
                              maxLength: 63
                              minLength: 1
                              type: string
                            maxItems: 32
                            type: array
                            x-kubernetes-list-type: set
                          includeAny:
                            description: includeAny rules out links that have none
                              of these colors.
                            items:
                              description: Color is an administrative group of links,
                                such as "gold" or "satellite".
                              maxLength: 63
                              minLength: 1
                              type: string
                            maxItems: 32
                            type: array
                            x-kubernetes-list-type: set
                        type: object
                      bidirectional:
                        description: bidirectional says that the LSP is owed both
                          directions.
                        type: boolean
                      class:
                        description: class is the class that the request named, if
                          any.
                        maxLength: 63
                        type: string
                      disjoint:
                        description: disjoint is the group that the path is kept apart
                          from.
                        properties:
                          group:
                            description: |-
                              group names the group. Its members are the requests of this namespace and
                              topology that give the same name, at most 16. They may have different ends.
                            maxLength: 63
                            minLength: 1
                            type: string
                          type:
                            description: |-
                              type is what the members' paths may not share: a link (Link), a link or a
                              node that is not an end of both (Node), or a link or shared-risk group (SRLG).
                              Link if absent. All members must give the same.
                            enum:
                            - Link
                            - Node
                            - SRLG
                            type: string
                        required:
                        - group
                        type: object
                      exclude:
                        description: exclude is what the path is kept away from.
                        properties:
                          links:
                            description: |-
                              links are never crossed, in either direction. The topology must have them when
                              they are first named; one that is removed later is no error.
                            items:
                              maxLength: 253
                              minLength: 1
                              type: string
                            maxItems: 128
                            type: array
                            x-kubernetes-list-type: set
                          nodes:
                            description: nodes are never passed. The topology must
                              have them when they are first named.
                            items:
                              description: 'NodeName names a node. Any text will do:
                                "ams", "São Paulo", "pe1/ge-0/0/1".'
                              maxLength: 128
                              minLength: 1
                              type: string
                            maxItems: 128
                            type: array
                            x-kubernetes-list-type: set
                          srlgs:
                            description: srlgs rules out the links that are in any
                              of these shared-risk link groups.
                            items:
                              format: int64
                              maximum: 4294967295
                              minimum: 0
                              type: integer
                            maxItems: 128
                            type: array
                            x-kubernetes-list-type: set
                        type: object
                      holdPriority:
                        description: holdPriority decides what may displace the LSP.
                        format: int32
                        maximum: 7
                        minimum: 0
                        type: integer
                      maxDelay:
                        description: maxDelay is the delay that the path is kept within.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a time with a unit, not negative, such
                            as 250us, 4ms, 30s, 2h or 7d
                          rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                      maxHops:
                        description: maxHops is the length that the path is kept within.
                        format: int32
                        maximum: 255
                        minimum: 1
                        type: integer
                      maxMetric:
                        description: maxMetric is the sum of metrics that the path
                          is kept within.
                        format: int64
                        minimum: 1
                        type: integer
                      maxPaths:
                        description: maxPaths is the most paths that the LSP may be
                          split over.
                        format: int32
                        maximum: 16
                        minimum: 1
                        type: integer
                      minimize:
                        description: minimize is the measure that a new path is chosen
                          by.
                        enum:
                        - Delay
                        - Metric
                        - Hops
                        type: string
                      protection:
                        description: protection is the kind of backup that the LSP
                          is owed.
                        enum:
                        - None
                        - Link
                        - Node
                        - SRLG
                        type: string
                      setupPriority:
                        description: setupPriority orders the LSP's restoration.
                        format: int32
                        maximum: 7
                        minimum: 0
                        type: integer
                      via:
                        description: via is the nodes that the path is to pass.
                        items:
                          description: 'NodeName names a node. Any text will do: "ams",
                            "São Paulo", "pe1/ge-0/0/1".'
                          maxLength: 128
                          minLength: 1
                          type: string
                        maxItems: 16
                        type: array
                        x-kubernetes-list-type: atomic
                    type: object
                  bandwidth:
                    description: bandwidth is what it had reserved.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  egress:
                    description: egress is the node where it ended.
                    maxLength: 128
                    minLength: 1
                    type: string
                  ingress:
                    description: ingress is the node where the LSP started.
                    maxLength: 128
                    minLength: 1
                    type: string
                required:
                - admitted
                - bandwidth
                - egress
                - ingress
                type: object
              observedGeneration:
                default: -1
                description: observedGeneration is the generation that this status
                  answers; -1 until there is one.
                format: int64
                type: integer
              path:
                description: path carries the traffic. For an LSP that is split, it
                  repeats the largest of paths.
                properties:
                  delay:
                    description: delay sums the delays of the links.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  links:
                    description: links are the links between them, one fewer than
                      the nodes.
                    items:
                      maxLength: 253
                      type: string
                    maxItems: 255
                    type: array
                    x-kubernetes-list-type: atomic
                  nodes:
                    description: nodes are the nodes in order, from the ingress to
                      the egress.
                    items:
                      description: 'NodeName names a node. Any text will do: "ams",
                        "São Paulo", "pe1/ge-0/0/1".'
                      maxLength: 128
                      minLength: 1
                      type: string
                    maxItems: 256
                    type: array
                    x-kubernetes-list-type: atomic
                required:
                - links
                - nodes
                type: object
              paths:
                description: paths is present only while the LSP is split, and lists
                  every share of it.
                items:
                  description: PathShare is one of the paths of a split LSP.
                  properties:
                    bandwidth:
                      description: bandwidth is the part of the LSP's bandwidth that
                        is reserved on this path.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    delay:
                      description: delay sums the delays of the links.
                      maxLength: 32
                      type: string
                      x-kubernetes-validations:
                      - message: must be a time with a unit, not negative, such as
                          250us, 4ms, 30s, 2h or 7d
                        rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                    links:
                      description: links are the links between them, one fewer than
                        the nodes.
                      items:
                        maxLength: 253
                        type: string
                      maxItems: 255
                      type: array
                      x-kubernetes-list-type: atomic
                    nodes:
                      description: nodes are the nodes in order, from the ingress
                        to the egress.
                      items:
                        description: 'NodeName names a node. Any text will do: "ams",
                          "São Paulo", "pe1/ge-0/0/1".'
                        maxLength: 128
                        minLength: 1
                        type: string
                      maxItems: 256
                      type: array
                      x-kubernetes-list-type: atomic
                  required:
                  - bandwidth
                  - links
                  - nodes
                  type: object
                maxItems: 16
                type: array
                x-kubernetes-list-type: atomic
              phase:
                description: phase is Bound while the request holds a reservation,
                  else Pending.
                enum:
                - Pending
                - Bound
                type: string
              route:
                description: route is path on one line, shortened if long, for people
                  to read.
                maxLength: 512
                type: string
              stamp:
                description: |-
                  stamp is changed by a controller so that the API server rejects any earlier
                  write to this status that is still under way. It has no other meaning.
                maxLength: 64
                type: string
              tentative:
                description: |-
                  tentative is true while the ingress router has yet to report whether it has
                  this LSP already. If it has, its path replaces the one here.
                type: boolean
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .spec.topology
    - jsonPath: .status.phase
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  labels:
    app.kubernetes.io/name: trunkline
  name: topologies.te.trunkline.dev
spec:
  group: te.trunkline.dev
  names:
    categories:
    - te
    kind: Topology
    listKind: TopologyList
    plural: topologies
    shortNames:
    - topo
    singular: topology
  scope: Cluster
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.nodes
      name: Nodes
      type: integer
    - jsonPath: .status.links
      name: Links
      type: integer
    - jsonPath: .spec.routing.admission
      name: Admission
      type: string
    - jsonPath: .spec.routing.algorithm
      name: Algorithm
      type: string
    - jsonPath: .status.bound
      name: Bound
      type: integer
    - jsonPath: .status.pending
      name: Pending
      type: integer
    - jsonPath: .status.reserved
      name: Reserved
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          Topology is a network: its nodes, its links, and how LSPs are routed on it.
          While a Topology is invalid or missing, the LSPs bound on it stay as they are.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: spec is the network as its operators declare it. Trunkline
              never writes it.
            properties:
              discovery:
                description: discovery has the controller learn by BGP-LS which links
                  are up.
                properties:
                  bgpLS:
                    description: bgpLS names the routers that describe the network.
                      The controller must run with --bgp-bind-address.
                    properties:
                      localAS:
                        description: localAS is the controller's autonomous system.
                        format: int64
                        maximum: 4294967295
                        minimum: 1
                        type: integer
                      peers:
                        description: peers are the routers or route reflectors to
                          hear. No other may connect.
                        items:
                          description: BGPPeer is a router that speaks BGP-LS.
                          properties:
                            address:
                              description: address is its IPv4 or IPv6 address.
                              maxLength: 45
                              minLength: 2
                              type: string
                            asn:
                              description: asn is its autonomous system.
                              format: int64
                              maximum: 4294967295
                              minimum: 1
                              type: integer
                            passive:
                              description: passive says that it connects to the controller.
                                Otherwise the controller connects to it.
                              type: boolean
                            passwordKey:
                              description: |-
                                passwordKey names the session's TCP-MD5 password: a key of the Secret that is
                                mounted at the controller's --bgp-password-dir. There is no password if it is absent.
                              maxLength: 253
                              pattern: ^[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                              type: string
                            port:
                              description: port is where a peer that is not passive
                                listens; 179 if absent.
                              format: int32
                              maximum: 65535
                              minimum: 1
                              type: integer
                          required:
                          - address
                          - asn
                          type: object
                        maxItems: 16
                        minItems: 1
                        type: array
                        x-kubernetes-list-type: atomic
                      quietTime:
                        description: |-
                          quietTime is for peers that send no End-of-RIB marker: once a peer has begun
                          to send, a pause this long means that it has sent all. It is 10s if absent, and at least 100ms.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a time with a unit, not negative, such
                            as 250us, 4ms, 30s, 2h or 7d
                          rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                      routerID:
                        description: routerID is the controller's BGP identifier;
                          the IPv4 address of its end of each session if absent.
                        format: ipv4
                        maxLength: 15
                        type: string
                    required:
                    - localAS
                    - peers
                    type: object
                  holdDown:
                    description: |-
                      holdDown is how long a link that returns must stay up before it is used; 30s
                      if absent. It doubles, up to 16 times its length, for a link that keeps failing.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  maxDownPercent:
                    description: |-
                      maxDownPercent is the largest share of the watched links that may be missing
                      at once; 50 if absent. Beyond it the feed is taken to be broken, and no link changes.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                required:
                - bgpLS
                type: object
              links:
                description: |-
                  links join the nodes. Several may join the same two. Among paths that are
                  equal in every other way, the one whose links come first here is chosen.
                items:
                  description: Link joins two nodes.
                  properties:
                    capacity:
                      description: |-
                        capacity is the bandwidth that may be reserved in each direction, in bit/s:
                        100G, 2.5Gbps, 1000000. At most 1P.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    colors:
                      description: colors are the link's administrative groups, which
                        a request's affinity matches.
                      items:
                        description: Color is an administrative group of links, such
                          as "gold" or "satellite".
                        maxLength: 63
                        minLength: 1
                        type: string
                      maxItems: 32
                      type: array
                      x-kubernetes-list-type: set
                    delay:
                      description: 'delay is the one-way delay, such as 4ms or 250us:
                        0 if absent, at most 1h.'
                      maxLength: 32
                      type: string
                      x-kubernetes-validations:
                      - message: must be a time with a unit, not negative, such as
                          250us, 4ms, 30s, 2h or 7d
                        rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                    direction:
                      description: |-
                        direction is Both (if absent), or Forward for a link that only carries
                        traffic from "from" to "to".
                      enum:
                      - Both
                      - Forward
                      type: string
                    discovery:
                      description: |-
                        discovery is Watch (if absent), or Ignore for a link that is used whether or not
                        the network reports it. Only a link whose ends both have a routerID is watched.
                      enum:
                      - Watch
                      - Ignore
                      type: string
                    forwardSID:
                      description: forwardSID is the label of the adjacency segment
                        from "from" to "to".
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    from:
                      description: from is the node at one end.
                      maxLength: 128
                      minLength: 1
                      type: string
                    fromAddress:
                      description: fromAddress is the address of the link's interface
                        on the node "from".
                      format: ipv4
                      maxLength: 15
                      type: string
                    fromIPv6Address:
                      description: fromIPv6Address tells discovery which of several
                        parallel links this is, where they have no IPv4 addresses.
                      maxLength: 45
                      type: string
                    fromLinkID:
                      description: |-
                        fromLinkID tells discovery which of several unnumbered links this is: it is the
                        link identifier, often the interface's index, that the node "from" gives it.
                      format: int64
                      maximum: 4294967295
                      minimum: 1
                      type: integer
                    metric:
                      description: metric is the link's IGP cost; 1 if absent.
                      format: int64
                      maximum: 4294967295
                      minimum: 1
                      type: integer
                    name:
                      description: |-
                        name identifies the link within the topology. LSPs refer to links by name,
                        so renaming one reroutes them.
                      maxLength: 253
                      minLength: 1
                      type: string
                    reverseSID:
                      description: reverseSID is the label of the adjacency segment
                        from "to" to "from".
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    srlgs:
                      description: |-
                        srlgs are the shared-risk link groups of the link. Links with a group in
                        common, such as a duct, may fail together.
                      items:
                        format: int64
                        maximum: 4294967295
                        minimum: 0
                        type: integer
                      maxItems: 64
                      type: array
                      x-kubernetes-list-type: set
                    state:
                      description: |-
                        state is Up (if absent), Draining or Down. A draining link takes no new LSP,
                        and its LSPs leave make-before-break if they can. The LSPs of a link that
                        is down are restored elsewhere, or become Pending.
                      enum:
                      - Up
                      - Draining
                      - Down
                      type: string
                    to:
                      description: to is the node at the other end.
                      maxLength: 128
                      minLength: 1
                      type: string
                    toAddress:
                      description: |-
                        toAddress is the address of its interface on the node "to". RSVP-TE routes
                        are made of these addresses.
                      format: ipv4
                      maxLength: 15
                      type: string
                    toIPv6Address:
                      description: toIPv6Address is the same for the interface on
                        the node "to".
                      maxLength: 45
                      type: string
                    toLinkID:
                      description: toLinkID is the identifier that the node "to" gives
                        it.
                      format: int64
                      maximum: 4294967295
                      minimum: 1
                      type: integer
                  required:
                  - capacity
                  - from
                  - name
                  - to
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .to
                    message: 'must differ from ''from'': a link joins two different
                      nodes'
                    rule: self.from != self.to
                maxItems: 8000
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              lspTraffic:
                description: |-
                  lspTraffic is the query that measures the requests that have autoBandwidth.
                  The Measured condition says how it fares.
                properties:
                  expireAfter:
                    description: |-
                      expireAfter is how long an LSP keeps its bandwidth once its series has vanished,
                      before it falls to its min; 24h if absent. Nothing expires while the query as a
                      whole fails or gives nothing.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  headroomPercent:
                    description: headroomPercent is added to the peak; 20 if absent.
                    format: int32
                    maximum: 1000
                    minimum: 0
                    type: integer
                  interval:
                    description: interval is the time between queries; 5m if absent.
                      At least 1s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  nameLabel:
                    description: nameLabel is the label that holds the request's name;
                      "name" if absent.
                    maxLength: 128
                    minLength: 1
                    type: string
                  namespaceLabel:
                    description: namespaceLabel is the label that holds the request's
                      namespace; "namespace" if absent.
                    maxLength: 128
                    minLength: 1
                    type: string
                  query:
                    description: |-
                      query is PromQL that gives one series for each LSP, in bit/s. It is sent as it
                      stands to the server that the controller's --prometheus-url names.
                    maxLength: 8192
                    minLength: 1
                    type: string
                  thresholdPercent:
                    description: thresholdPercent is the smallest change that is worth
                      a resize; 15 if absent.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  tunnelLabel:
                    description: |-
                      tunnelLabel is the label that holds the name that the router knows the LSP by,
                      which Trunkline gave it over PCEP. It replaces namespaceLabel and nameLabel.
                    maxLength: 128
                    minLength: 1
                    type: string
                  window:
                    description: window is how long a peak is remembered; 1h if absent.
                      At least 1s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                required:
                - query
                type: object
                x-kubernetes-validations:
                - message: give either tunnelLabel, or namespaceLabel and nameLabel
                  rule: '!has(self.tunnelLabel) || !(has(self.namespaceLabel) || has(self.nameLabel))'
              namespaceSelector:
                description: |-
                  namespaceSelector picks the namespaces that may reserve bandwidth here; all
                  if absent. LSPs already bound in a namespace that stops matching keep their
                  path, but are neither changed nor restored.
                properties:
                  matchExpressions:
                    description: matchExpressions is a list of label selector requirements.
                      The requirements are ANDed.
                    items:
                      description: |-
                        A label selector requirement is a selector that contains values, a key, and an operator that
                        relates the key and values.
                      properties:
                        key:
                          description: key is the label key that the selector applies
                            to.
                          type: string
                        operator:
                          description: |-
                            operator represents a key's relationship to a set of values.
                            Valid operators are In, NotIn, Exists and DoesNotExist.
                          type: string
                        values:
                          description: |-
                            values is an array of string values. If the operator is In or NotIn,
                            the values array must be non-empty. If the operator is Exists or DoesNotExist,
                            the values array must be empty. This array is replaced during a strategic
                            merge patch.
                          items:
                            type: string
                          type: array
                          x-kubernetes-list-type: atomic
                      required:
                      - key
                      - operator
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  matchLabels:
                    additionalProperties:
                      type: string
                    description: |-
                      matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                      map is equivalent to an element of matchExpressions, whose key field is "key", the
                      operator is "In", and the values array contains only "value". The requirements are ANDed.
                    type: object
                type: object
                x-kubernetes-map-type: atomic
              nodes:
                description: nodes are the routers.
                items:
                  description: Node is a router.
                  properties:
                    dialect:
                      description: |-
                        dialect is the kind of PCEP that the router speaks. If absent, it is chosen
                        from what the router announces, which never gives SROS.
                      enum:
                      - Standard
                      - Basic
                      - FRR
                      - IOSXR
                      - JunosLegacy
                      - SROS
                      type: string
                    ipv6RouterID:
                      description: ipv6RouterID is the router's IPv6 address, for
                        tunnels with IPv6 ends. The node needs a routerID too.
                      maxLength: 45
                      minLength: 2
                      type: string
                    latitude:
                      description: latitude places the node on a map, in degrees north.
                      maximum: 90
                      minimum: -90
                      type: number
                    longitude:
                      description: longitude places the node on a map, in degrees
                        east.
                      maximum: 180
                      minimum: -180
                      type: number
                    maxSIDDepth:
                      description: |-
                        maxSIDDepth is the most labels that the router can push. Paths from this
                        node are chosen within it, and within what the router announces.
                      format: int32
                      maximum: 255
                      minimum: 1
                      type: integer
                    name:
                      description: name identifies the node within the topology. Any
                        text will do.
                      maxLength: 128
                      minLength: 1
                      type: string
                    nodeSID:
                      description: |-
                        nodeSID is the MPLS label of the node's prefix segment: the label itself,
                        such as 16001, not an index. If the routers' SRGBs differ, it is the label in this node's own.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    passwordKey:
                      description: |-
                        passwordKey names the TCP-MD5 password of the router's PCEP session: a key of the Secret
                        that is mounted at the controller's --pcep-password-dir. There is no password if it is absent.
                      maxLength: 253
                      pattern: ^[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                      type: string
                    pathSetup:
                      description: |-
                        pathSetup is how LSPs from this node are signalled: SR or RSVP. If absent, it
                        is SR where the router offers that and the topology has SIDs, else RSVP.
                      enum:
                      - SR
                      - RSVP
                      type: string
                    routerID:
                      description: |-
                        routerID is the router's IPv4 address in the traffic-engineering database.
                        An LSP is put on routers only if its ingress and egress both have one.
                      format: ipv4
                      maxLength: 15
                      type: string
                    sessionAddress:
                      description: |-
                        sessionAddress is the IPv4 or IPv6 address that the router's PCEP session
                        comes from; routerID if absent.
                      maxLength: 45
                      minLength: 2
                      type: string
                    srgb:
                      description: srgb is the router's segment routing global block,
                        if that is not the Topology's.
                      items:
                        description: LabelRange is a run of MPLS labels.
                        properties:
                          first:
                            description: first is the lowest label.
                            format: int32
                            type: integer
                          size:
                            description: size is the number of labels.
                            format: int32
                            type: integer
                        required:
                        - first
                        - size
                        type: object
                      maxItems: 8
                      minItems: 1
                      type: array
                      x-kubernetes-list-type: atomic
                    state:
                      description: state is Up (if absent), Draining or Down, and
                        extends to every link of the node.
                      enum:
                      - Up
                      - Draining
                      - Down
                      type: string
                  required:
                  - name
                  type: object
                  x-kubernetes-validations:
                  - message: latitude and longitude must be given together
                    rule: has(self.latitude) == has(self.longitude)
                maxItems: 5000
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              orphanGracePeriod:
                description: |-
                  orphanGracePeriod is how long a router keeps an LSP of this Topology whose
                  request is missing and was not seen to be deleted, as after a cluster has been
                  rebuilt; 1h if absent. A change applies at once, so 0s removes them now.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a time with a unit, not negative, such as 250us,
                    4ms, 30s, 2h or 7d
                  rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
              pairs:
                description: |-
                  pairs are the ingress-egress pairs whose future traffic MIRA and MDWCRA
                  protect. If absent, they are the heaviest pairs of the profiles or, with
                  no profile, of the bound LSPs.
                items:
                  description: Pair is an ingress and an egress whose future traffic
                    is worth protecting.
                  properties:
                    egress:
                      description: egress is the node where it leaves.
                      maxLength: 128
                      minLength: 1
                      type: string
                    ingress:
                      description: ingress is the node where the pair's traffic enters.
                      maxLength: 128
                      minLength: 1
                      type: string
                    weight:
                      description: weight is the pair's importance beside the others;
                        1 if absent.
                      exclusiveMinimum: true
                      maximum: 1000000
                      minimum: 0
                      type: number
                  required:
                  - egress
                  - ingress
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .egress
                    message: must differ from ingress
                    rule: self.ingress != self.egress
                maxItems: 1024
                type: array
                x-kubernetes-list-type: atomic
              priorityLimits:
                description: |-
                  priorityLimits caps the priorities that namespaces may ask for. A namespace
                  gets the best of the entries that match it, and only 7 if none does. If the
                  list is absent, every namespace may ask for any priority.
                items:
                  description: PriorityLimit grants a priority to some namespaces.
                  properties:
                    highest:
                      description: |-
                        highest is the best setup or hold priority that they may ask for, from 0
                        (the best) to 7.
                      format: int32
                      maximum: 7
                      minimum: 0
                      type: integer
                    namespaceSelector:
                      description: namespaceSelector picks the namespaces; all if
                        absent or empty.
                      properties:
                        matchExpressions:
                          description: matchExpressions is a list of label selector
                            requirements. The requirements are ANDed.
                          items:
                            description: |-
                              A label selector requirement is a selector that contains values, a key, and an operator that
                              relates the key and values.
                            properties:
                              key:
                                description: key is the label key that the selector
                                  applies to.
                                type: string
                              operator:
                                description: |-
                                  operator represents a key's relationship to a set of values.
                                  Valid operators are In, NotIn, Exists and DoesNotExist.
                                type: string
                              values:
                                description: |-
                                  values is an array of string values. If the operator is In or NotIn,
                                  the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                  the values array must be empty. This array is replaced during a strategic
                                  merge patch.
                                items:
                                  type: string
                                type: array
                                x-kubernetes-list-type: atomic
                            required:
                            - key
                            - operator
                            type: object
                          type: array
                          x-kubernetes-list-type: atomic
                        matchLabels:
                          additionalProperties:
                            type: string
                          description: |-
                            matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                            map is equivalent to an element of matchExpressions, whose key field is "key", the
                            operator is "In", and the values array contains only "value". The requirements are ANDed.
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                  required:
                  - highest
                  type: object
                maxItems: 32
                type: array
                x-kubernetes-list-type: atomic
              profiles:
                description: |-
                  profiles names TrafficProfiles that must all exist before a new request is
                  bound, so that the order in which files are applied does not decide who
                  gets the capacity. Profiles that are not named here count all the same. It
                  applies to the Profile and Priced admissions.
                items:
                  maxLength: 253
                  minLength: 1
                  type: string
                maxItems: 2048
                type: array
                x-kubernetes-list-type: set
              quotas:
                description: |-
                  quotas limit the bandwidth that namespaces may hold. A namespace that several
                  entries pick gets the smallest, and one that none picks has no limit. Lowering
                  a quota tears nothing down: the namespace gets no more until it is below it.
                items:
                  description: Quota limits the bandwidth that namespaces may hold
                    on a Topology.
                  properties:
                    bandwidth:
                      description: |-
                        bandwidth is the most that the requests of one namespace may hold together. A
                        request counts twice if it is protected, and twice again if it is bidirectional.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    namespaceSelector:
                      description: |-
                        namespaceSelector picks the namespaces; all if absent or empty. Each of them
                        has the whole quota to itself.
                      properties:
                        matchExpressions:
                          description: matchExpressions is a list of label selector
                            requirements. The requirements are ANDed.
                          items:
                            description: |-
                              A label selector requirement is a selector that contains values, a key, and an operator that
                              relates the key and values.
                            properties:
                              key:
                                description: key is the label key that the selector
                                  applies to.
                                type: string
                              operator:
                                description: |-
                                  operator represents a key's relationship to a set of values.
                                  Valid operators are In, NotIn, Exists and DoesNotExist.
                                type: string
                              values:
                                description: |-
                                  values is an array of string values. If the operator is In or NotIn,
                                  the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                  the values array must be empty. This array is replaced during a strategic
                                  merge patch.
                                items:
                                  type: string
                                type: array
                                x-kubernetes-list-type: atomic
                            required:
                            - key
                            - operator
                            type: object
                          type: array
                          x-kubernetes-list-type: atomic
                        matchLabels:
                          additionalProperties:
                            type: string
                          description: |-
                            matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                            map is equivalent to an element of matchExpressions, whose key field is "key", the
                            operator is "In", and the values array contains only "value". The requirements are ANDed.
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                  required:
                  - bandwidth
                  type: object
                maxItems: 256
                type: array
                x-kubernetes-list-type: atomic
              reoptimize:
                description: |-
                  reoptimize is any token, such as a date or a ticket. Each time it changes
                  to a new value that is not empty, up to routing.maxMoves bound LSPs are
                  moved to better paths, make-before-break.
                maxLength: 128
                type: string
              routerRequests:
                description: |-
                  routerRequests has the controller find paths for the tunnels that are configured on
                  routers. If it is absent, routers that ask get no path, and their delegations are declined.
                properties:
                  adminGroups:
                    description: |-
                      adminGroups gives the link colors that the bits of routers' affinities stand for.
                      A bit that is not listed stands for the color "group-N", where N is its number.
                    items:
                      description: AdminGroup names one bit of an affinity mask.
                      properties:
                        bit:
                          description: bit is its number, from 0 for the mask 0x1.
                          format: int32
                          maximum: 31
                          minimum: 0
                          type: integer
                        color:
                          description: color is as in the links' colors.
                          maxLength: 63
                          minLength: 1
                          type: string
                      required:
                      - bit
                      - color
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-map-keys:
                    - bit
                    x-kubernetes-list-type: map
                  defaultBandwidth:
                    description: defaultBandwidth is reserved for a tunnel that asks
                      for none; 1 bit/s if absent.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  maxPerRouter:
                    description: maxPerRouter is the most requests that one router
                      gets; 1000 if absent. Its further tunnels are declined.
                    format: int32
                    maximum: 100000
                    minimum: 1
                    type: integer
                  namespace:
                    description: |-
                      namespace is where each such tunnel appears as an LSPRequest. The controller needs
                      a Role there to create, patch and delete requests.
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    type: string
                required:
                - namespace
                type: object
              routing:
                default: {}
                description: |-
                  routing says which requests are admitted and how their paths are chosen.
                  A change applies to later bindings and moves no bound LSP.
                properties:
                  admission:
                    default: Profile
                    description: |-
                      admission decides which links a request may use. Profile: those where its
                      class's allocation and the shared room together cover it. SelfProfile: the
                      same, with a profile extrapolated from the requests so far. Capacity: any
                      with enough free bandwidth. Priced: the same, apart from class minimums, but a
                      request waits while its path is expected to turn away more traffic than it carries.
                    enum:
                    - Profile
                    - SelfProfile
                    - Capacity
                    - Priced
                    type: string
                  algorithm:
                    default: Auto
                    description: |-
                      algorithm chooses among the admitted paths. Auto is FTAR for a request with
                      a holdingTime, else M-MDWCRA for one with a maxDelay, else MIRA; under the Priced
                      admission it is the cheapest path. Every algorithm keeps a request's delay, hop and affinity limits.
                    enum:
                    - Auto
                    - MinHop
                    - ShortestPath
                    - MinDelay
                    - WSP
                    - SWP
                    - WAPF
                    - MIRA
                    - MDWCRA
                    - M-MDWCRA
                    - FTAR
                    - DSP
                    - MSP
                    - PSR
                    - VCR
                    - SRR
                    - LREP
                    - LRP-Automaton
                    - LRP
                    - RRP
                    - URP
                    - SMP
                    type: string
                  fairness:
                    description: |-
                      fairness evens out what the classes get on a full network, after their minimums,
                      at some cost in traffic carried; 100 is a good start. If it is absent or 1, the
                      most is carried, even if a class gets nothing. With a value of F, the first
                      eighth of each class's bandwidth is worth F times as much as the last eighth.
                    format: int32
                    maximum: 10000
                    minimum: 1
                    type: integer
                  ftar:
                    description: ftar tunes flow-time-aware routing.
                    properties:
                      meanHoldingTime:
                        description: meanHoldingTime stands in for the holdingTime
                          of a request that gives none; 1h if absent.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a time with a unit, not negative, such
                            as 250us, 4ms, 30s, 2h or 7d
                          rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                      pathMetric:
                        description: |-
                          pathMetric is Additive (if absent) to sum the inverse of each link's expected
                          free bandwidth, or Concave to take the path where the least of it is largest.
                        enum:
                        - Additive
                        - Concave
                        type: string
                      samplePeriod:
                        description: |-
                          samplePeriod is the time between samples of link load: a tenth of
                          meanHoldingTime if absent, and at least 10ms.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a time with a unit, not negative, such
                            as 250us, 4ms, 30s, 2h or 7d
                          rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                      window:
                        description: 'window is how long samples are kept: 15 sample
                          periods if absent, and from 3 to 1000 of them.'
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a time with a unit, not negative, such
                            as 250us, 4ms, 30s, 2h or 7d
                          rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                    type: object
                  localized:
                    description: |-
                      localized tunes the algorithms that learn from their own setups: PSR, VCR,
                      SRR, LREP, LRP-Automaton, LRP, RRP, URP and SMP.
                    properties:
                      alternateProbability:
                        description: |-
                          alternateProbability is the chance that RRP considers longer paths when it
                          has passed the shorter ones over (α); 0.5 if absent.
                        maximum: 1
                        minimum: 0
                        type: number
                      cycles:
                        description: cycles is how many cycles PSR observes before
                          it sets new proportions (η); 3 if absent.
                        format: int32
                        maximum: 1000
                        minimum: 1
                        type: integer
                      extraHops:
                        description: extraHops is how many links longer than the shortest
                          path a candidate may be; 1 if absent.
                        format: int32
                        maximum: 16
                        minimum: 0
                        type: integer
                      maxCandidates:
                        description: maxCandidates is the most candidates that a pair
                          has, shortest first; 16 if absent.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      maxFailures:
                        description: maxFailures is how many blocked setups end a
                          path's turn in a cycle of PSR (γ); 5 if absent.
                        format: int32
                        maximum: 1000
                        minimum: 1
                        type: integer
                      observation:
                        description: observation is how many setups of a pair VCR
                          observes between updates; 500 if absent.
                        format: int32
                        maximum: 1000000
                        minimum: 10
                        type: integer
                      penalty:
                        description: penalty is how far a blocked setup moves a learning
                          automaton (ε); 0.01 if absent.
                        maximum: 0.999
                        minimum: 1e-06
                        type: number
                      proportions:
                        description: |-
                          proportions is what VCR makes equal on the shortest paths: the rate of
                          blocking (ebr, if absent), its probability (ebp), or its marginal cost (opr).
                        enum:
                        - ebr
                        - ebp
                        - opr
                        type: string
                      psi:
                        description: |-
                          psi is the blocking that PSR and VCR allow on a longer path, as a share of
                          that on the best shortest path (ψ); 0.8 if absent.
                        maximum: 1
                        minimum: 0.01
                        type: number
                      reward:
                        description: |-
                          reward is how far a success moves a learning automaton (a). If absent, it is
                          0.02 for LREP and equal to penalty for LRP-Automaton.
                        maximum: 0.999
                        minimum: 1e-06
                        type: number
                    type: object
                  makeRoom:
                    description: |-
                      makeRoom is the most bound LSPs that may move so that one request or
                      restoration fits; 0 if absent. They move make-before-break and within their own
                      constraints, and only if it then fits. An LSP whose holdPriority is stronger than
                      the request's setupPriority stays. Moving is tried before preemption.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  maxMoves:
                    description: maxMoves is the most LSPs that one change of spec.reoptimize
                      moves; 100 if absent.
                    format: int32
                    maximum: 1000000
                    minimum: 0
                    type: integer
                  maxPairs:
                    description: |-
                      maxPairs is the most pairs that MIRA and MDWCRA protect, heaviest first; 64
                      if absent. The time for each binding grows with it.
                    format: int32
                    maximum: 1024
                    minimum: 1
                    type: integer
                  mdwcra:
                    description: mdwcra tunes MDWCRA and M-MDWCRA.
                    properties:
                      weight:
                        description: |-
                          weight is what a path adds to each of its bottlenecks: 1 (Count), the inverse
                          of its delay (Delay), or the inverse of its bandwidth times its delay
                          (BandwidthDelay, if absent).
                        enum:
                        - Count
                        - Delay
                        - BandwidthDelay
                        type: string
                    type: object
                  objective:
                    description: |-
                      objective is what a change of spec.reoptimize aims for; Shortest if absent.
                      Shortest moves each LSP to the algorithm's present choice, if that is shorter.
                      The others place all LSPs together. Throughput admits the most waiting
                      bandwidth, by priority. Balance and Latency first carry as much, and then lower
                      the fullest links or the mean delay.
                    enum:
                    - Shortest
                    - Throughput
                    - Balance
                    - Latency
                    type: string
                  optimizeTimeout:
                    description: |-
                      optimizeTimeout ends the search of a reoptimization that takes longer, such
                      as 30s. The best placement so far is then carried out. It is at least 1ms;
                      there is no limit if it is absent.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  preemption:
                    default: Never
                    description: |-
                      preemption is Never, or LowerPriority to let a request that does not fit
                      displace LSPs whose holdPriority is weaker than its setupPriority.
                    enum:
                    - Never
                    - LowerPriority
                    type: string
                  residuePercent:
                    description: |-
                      residuePercent is the share of every link that is never set aside for a
                      class, and so is left to whichever request comes first; 0 if absent.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  seed:
                    description: seed starts the random numbers of the algorithms
                      that choose at random; 1 if absent.
                    format: int64
                    type: integer
                  selfProfile:
                    description: selfProfile tunes the SelfProfile admission.
                    properties:
                      warmUp:
                        description: |-
                          warmUp is how many requests are routed before the first profile is made; 100
                          if absent. Another is made each time that their number doubles.
                        format: int32
                        maximum: 1000000
                        minimum: 1
                        type: integer
                    type: object
                  solveTimeout:
                    description: |-
                      solveTimeout ends a preallocation that takes longer, such as 5s. The best
                      feasible answer so far is then used, and its gap reported. It is at least
                      1ms; there is no limit if it is absent.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  unallocated:
                    default: Shared
                    description: |-
                      unallocated says what becomes of capacity that the preallocation gave to no
                      class. Shared: any request may use it. Idle: only the residue is shared. It
                      applies to the Profile admission.
                    enum:
                    - Shared
                    - Idle
                    type: string
                type: object
              srgb:
                description: |-
                  srgb is the segment routing global block of the nodes that give none of their own; 8000
                  labels from 16000 if absent. It matters only if the routers' blocks differ.
                items:
                  description: LabelRange is a run of MPLS labels.
                  properties:
                    first:
                      description: first is the lowest label.
                      format: int32
                      type: integer
                    size:
                      description: size is the number of labels.
                      format: int32
                      type: integer
                  required:
                  - first
                  - size
                  type: object
                maxItems: 8
                minItems: 1
                type: array
                x-kubernetes-list-type: atomic
            required:
            - nodes
            type: object
          status:
            default: {}
            description: status is what Trunkline has made of the network.
            properties:
              bound:
                description: bound counts the requests that have a path.
                format: int32
                type: integer
              capacity:
                description: capacity sums both directions of the links that are not
                  down.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              conditions:
                description: |-
                  conditions are Ready; Stalled while the spec is invalid; Drained while any link
                  or node is draining; and Discovered and Drifted while spec.discovery is set.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                maxItems: 16
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              discovery:
                description: discovery is the network as it was last seen, while spec.discovery
                  is set.
                properties:
                  downLinks:
                    description: downLinks are the watched links that the network
                      lacks, or that are in their hold-down.
                    items:
                      description: LinkName is the name of a link of the spec.
                      maxLength: 253
                      type: string
                    maxItems: 8000
                    type: array
                    x-kubernetes-list-type: atomic
                  heldLinks:
                    description: heldLinks are those of downLinks that are back, and
                      are in their hold-down.
                    items:
                      description: LinkName is the name of a link of the spec.
                      maxLength: 253
                      type: string
                    maxItems: 8000
                    type: array
                    x-kubernetes-list-type: atomic
                  learned:
                    description: |-
                      learned is what the network adds to the spec. It is absent until a peer has been
                      heard, and if it would make the object too large to store.
                    properties:
                      links:
                        description: links are those that anything was learned of.
                        items:
                          description: LearnedLink is what the routers at its ends
                            say of a link.
                          properties:
                            forwardMetric:
                              description: |-
                                forwardMetric is the IGP's cost from "from" to "to", if that is not the spec's metric.
                                It decides where a node SID leads, and has no bearing on which path is chosen.
                              format: int64
                              type: integer
                            forwardSID:
                              description: forwardSID is as in the spec's links.
                              format: int32
                              maximum: 1048575
                              minimum: 16
                              type: integer
                            fromAddress:
                              description: fromAddress is as in the spec's links.
                              format: ipv4
                              maxLength: 15
                              type: string
                            name:
                              description: name is the link's.
                              maxLength: 253
                              type: string
                            reverseMetric:
                              description: reverseMetric is the same for the other
                                direction.
                              format: int64
                              type: integer
                            reverseSID:
                              description: reverseSID is as in the spec's links.
                              format: int32
                              maximum: 1048575
                              minimum: 16
                              type: integer
                            toAddress:
                              description: toAddress is as in the spec's links.
                              format: ipv4
                              maxLength: 15
                              type: string
                          required:
                          - name
                          type: object
                        maxItems: 8000
                        type: array
                        x-kubernetes-list-type: atomic
                      nodes:
                        description: nodes are those that anything was learned of.
                        items:
                          description: LearnedNode is what a router says of its segments.
                          properties:
                            name:
                              description: name is the node's.
                              maxLength: 128
                              minLength: 1
                              type: string
                            nodeSID:
                              description: nodeSID is the label of its prefix segment,
                                in its own SRGB.
                              format: int32
                              maximum: 1048575
                              minimum: 16
                              type: integer
                            srgb:
                              description: srgb is its block, if that is not the common
                                one.
                              items:
                                description: LabelRange is a run of MPLS labels.
                                properties:
                                  first:
                                    description: first is the lowest label.
                                    format: int32
                                    type: integer
                                  size:
                                    description: size is the number of labels.
                                    format: int32
                                    type: integer
                                required:
                                - first
                                - size
                                type: object
                              maxItems: 8
                              type: array
                              x-kubernetes-list-type: atomic
                          required:
                          - name
                          type: object
                        maxItems: 5000
                        type: array
                        x-kubernetes-list-type: atomic
                      otherLinks:
                        description: |-
                          otherLinks are in the IGP and match no link of the spec. No LSP is put on
                          them, but they bear on where a node SID leads.
                        items:
                          description: OtherLink is a link of the IGP that matches
                            none of the spec.
                          properties:
                            forwardMetric:
                              description: forwardMetric is the IGP's cost from "from"
                                to "to". It is absent if a link of the spec stands
                                for that direction.
                              format: int64
                              type: integer
                            from:
                              description: from is the router ID at one end, or the
                                IGP's ID for a router that has none.
                              maxLength: 32
                              type: string
                            reverseMetric:
                              description: reverseMetric is the same for the other
                                direction.
                              format: int64
                              type: integer
                            to:
                              description: to is the same for the other end.
                              maxLength: 32
                              type: string
                          required:
                          - from
                          - to
                          type: object
                        maxItems: 8000
                        type: array
                        x-kubernetes-list-type: atomic
                      srgb:
                        description: srgb is the segment routing global block that
                          most routers have.
                        items:
                          description: LabelRange is a run of MPLS labels.
                          properties:
                            first:
                              description: first is the lowest label.
                              format: int32
                              type: integer
                            size:
                              description: size is the number of labels.
                              format: int32
                              type: integer
                          required:
                          - first
                          - size
                          type: object
                        maxItems: 8
                        type: array
                        x-kubernetes-list-type: atomic
                    type: object
                  peers:
                    description: peers says how each session stands.
                    items:
                      description: BGPPeerStatus is how a session stands.
                      properties:
                        address:
                          description: address is the peer's, with the port unless
                            it is passive.
                          maxLength: 64
                          type: string
                        message:
                          description: message says why the session is down.
                          maxLength: 256
                          type: string
                        state:
                          description: state is Down, Synchronizing, or Synchronized
                            once the peer has sent all that it knows.
                          maxLength: 32
                          type: string
                      required:
                      - address
                      - state
                      type: object
                    maxItems: 16
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
              drainingLinks:
                description: drainingLinks are up to 100 draining links, those still
                  in use first.
                items:
                  description: DrainingLink is the progress of a drain.
                  properties:
                    empty:
                      description: empty is true once the link can be taken down with
                        no effect on any LSP.
                      type: boolean
                    lsps:
                      description: lsps counts the paths and backups still on the
                        link.
                      format: int32
                      type: integer
                    name:
                      description: name is the link's name.
                      maxLength: 253
                      type: string
                  required:
                  - empty
                  - lsps
                  - name
                  type: object
                maxItems: 100
                type: array
                x-kubernetes-list-type: atomic
              fullestLinks:
                description: fullestLinks are the ten link directions with the largest
                  share reserved.
                items:
                  description: LinkUse is the load on one direction of a link.
                  properties:
                    capacity:
                      description: capacity is the link's capacity.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    from:
                      description: from is the node that this direction leaves.
                      maxLength: 128
                      minLength: 1
                      type: string
                    name:
                      description: name is the link's name.
                      maxLength: 253
                      type: string
                    percent:
                      description: percent is reserved as a share of capacity, rounded
                        down.
                      format: int32
                      type: integer
                    reserved:
                      description: reserved is what LSPs and their backups hold.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    to:
                      description: to is the node that it reaches.
                      maxLength: 128
                      minLength: 1
                      type: string
                  required:
                  - capacity
                  - from
                  - name
                  - percent
                  - reserved
                  - to
                  type: object
                maxItems: 10
                type: array
                x-kubernetes-list-type: atomic
              lastSolve:
                description: lastSolve is the latest preallocation, for an admission
                  that uses one.
                properties:
                  carried:
                    description: carried is how much of it is in use or set aside.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  demand:
                    description: demand sums the bandwidth of all classes.
                    maxLength: 32
                    pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be from 0 to 1P (1000000000000000 bit/s)
                      rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                    - message: must be bit/s, not negative, written as 10G, 2.5G,
                        100M or 10Gbps
                      rule: type(self) in [int] || (self >= '0' && self < ':')
                    - message: 'is in bytes, but bandwidth is in bits a second: multiply
                        by 8 and write it as 10G or 10Gbps'
                      rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                        || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                        || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  gap:
                    description: gap bounds the relative distance from the best possible
                      answer; 0 is optimal.
                    type: number
                required:
                - carried
                - demand
                - gap
                type: object
              links:
                description: links counts the links.
                format: int32
                type: integer
              linksUp:
                description: linksUp counts the links that can take new LSPs.
                format: int32
                type: integer
              makingRoom:
                description: |-
                  makingRoom is true while LSPs are being moved to make room for others. It tells
                  a controller that takes over that any request may have a write under way.
                type: boolean
              nodes:
                description: nodes counts the nodes.
                format: int32
                type: integer
              observedGeneration:
                default: -1
                description: |-
                  observedGeneration is the generation whose effects have all been written to
                  the requests; -1 until there is one.
                format: int64
                type: integer
              orphans:
                description: orphans is present while routers keep LSPs that have
                  no request.
                properties:
                  count:
                    description: count is their number. A backup that a router holds
                      counts as one.
                    format: int32
                    type: integer
                  routers:
                    description: routers are the ingress routers that hold them.
                    items:
                      description: RouterOrphans describes the orphans on one ingress
                        router.
                      properties:
                        count:
                          description: count is the number of its orphans.
                          format: int32
                          type: integer
                        links:
                          description: |-
                            links is the bandwidth that is set aside for them. A new leader goes by it
                            until the router has reported. All routers together list at most 2,000.
                          items:
                            description: OrphanLinkUse is what one router's orphans,
                              or its unmanaged LSPs, hold on one direction of a link.
                            properties:
                              bitsPerSecond:
                                description: bitsPerSecond is the bandwidth that they
                                  hold.
                                format: int64
                                minimum: 1
                                type: integer
                              from:
                                description: from is the node that this direction
                                  leaves.
                                maxLength: 128
                                minLength: 1
                                type: string
                              name:
                                description: name is the link's name.
                                maxLength: 253
                                type: string
                              to:
                                description: to is the node that it reaches.
                                maxLength: 128
                                minLength: 1
                                type: string
                            required:
                            - bitsPerSecond
                            - from
                            - name
                            - to
                            type: object
                          maxItems: 2000
                          type: array
                          x-kubernetes-list-type: atomic
                        node:
                          description: node is the router's name in spec.nodes.
                          maxLength: 128
                          minLength: 1
                          type: string
                        since:
                          description: since is when the latest of them was found.
                            Their grace period runs from then.
                          format: date-time
                          type: string
                        uncounted:
                          description: |-
                            uncounted is how many of them do not have all their bandwidth set aside: the
                            router reports no bandwidth or no path that can be followed, or a link is full.
                          format: int32
                          type: integer
                      required:
                      - count
                      - node
                      - since
                      type: object
                    maxItems: 5000
                    type: array
                    x-kubernetes-list-type: atomic
                required:
                - count
                type: object
              pending:
                description: pending counts the requests that have none.
                format: int32
                type: integer
              reoptimization:
                description: reoptimization is the outcome of the latest change of
                  spec.reoptimize.
                properties:
                  admitted:
                    description: admitted counts the waiting requests that it bound.
                    format: int32
                    type: integer
                  after:
                    description: after is the objective's value at the end.
                    type: number
                  before:
                    description: |-
                      before is the objective's value at the start: the carried bit/s for Throughput,
                      the share of the fullest link, from 0 to 1, for Balance, and the mean delay in
                      seconds, weighted by bandwidth, for Latency.
                    type: number
                  dropped:
                    description: |-
                      dropped counts the steps that were left out, because an event had overtaken
                      them or a router did not report an earlier move.
                    format: int32
                    type: integer
                  limit:
                    description: |-
                      limit is proven: no placement of the requests that the search saw does better,
                      with any number of moves.
                    type: number
                  moved:
                    description: moved counts the LSPs that it moved.
                    format: int32
                    type: integer
                  objective:
                    description: objective is what it aimed for. It and the fields
                      below are absent for Shortest.
                    enum:
                    - Shortest
                    - Throughput
                    - Balance
                    - Latency
                    type: string
                  token:
                    description: token is the value of spec.reoptimize that asked
                      for it.
                    maxLength: 128
                    type: string
                required:
                - moved
                - token
                type: object
              reoptimizing:
                description: reoptimizing is present while a reoptimization is under
                  way.
                properties:
                  before:
                    description: before is the objective's value at the start, as
                      in status.reoptimization.
                    type: number
                  moves:
                    description: moves is the most LSPs that it may have moved so
                      far.
                    format: int32
                    type: integer
                  objective:
                    description: objective is what it aims for; absent for Shortest.
                    enum:
                    - Shortest
                    - Throughput
                    - Balance
                    - Latency
                    type: string
                  token:
                    description: token is the value of spec.reoptimize that asked
                      for it.
                    maxLength: 128
                    type: string
                required:
                - moves
                - token
                type: object
              reserved:
                description: reserved sums the bandwidth of the bound LSPs, each counted
                  once.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              stamp:
                description: stamp identifies the controller process that last took
                  this topology over.
                maxLength: 64
                type: string
              unmanaged:
                description: unmanaged is present while routers report LSPs of their
                  own that have a path and no reservation.
                properties:
                  count:
                    description: count is their number.
                    format: int32
                    type: integer
                  routers:
                    description: routers are the ingress routers that report them.
                    items:
                      description: RouterUnmanaged describes the unmanaged LSPs of
                        one ingress router.
                      properties:
                        count:
                          description: count is the number of its unmanaged LSPs that
                            have a path.
                          format: int32
                          type: integer
                        links:
                          description: |-
                            links is the bandwidth that is set aside for them. A new leader goes by it
                            until the router has reported. All routers together list at most 2,000.
                          items:
                            description: OrphanLinkUse is what one router's orphans,
                              or its unmanaged LSPs, hold on one direction of a link.
                            properties:
                              bitsPerSecond:
                                description: bitsPerSecond is the bandwidth that they
                                  hold.
                                format: int64
                                minimum: 1
                                type: integer
                              from:
                                description: from is the node that this direction
                                  leaves.
                                maxLength: 128
                                minLength: 1
                                type: string
                              name:
                                description: name is the link's name.
                                maxLength: 253
                                type: string
                              to:
                                description: to is the node that it reaches.
                                maxLength: 128
                                minLength: 1
                                type: string
                            required:
                            - bitsPerSecond
                            - from
                            - name
                            - to
                            type: object
                          maxItems: 2000
                          type: array
                          x-kubernetes-list-type: atomic
                        node:
                          description: node is the router's name in spec.nodes.
                          maxLength: 128
                          minLength: 1
                          type: string
                        uncounted:
                          description: |-
                            uncounted is how many of them do not have all their bandwidth set aside: the
                            router reports no bandwidth or no path that can be followed, or a link is full.
                          format: int32
                          type: integer
                      required:
                      - count
                      - node
                      type: object
                    maxItems: 5000
                    type: array
                    x-kubernetes-list-type: atomic
                required:
                - count
                type: object
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  labels:
    app.kubernetes.io/name: trunkline
  name: trafficprofiles.te.trunkline.dev
spec:
  group: te.trunkline.dev
  names:
    categories:
    - te
    kind: TrafficProfile
    listKind: TrafficProfileList
    plural: trafficprofiles
    shortNames:
    - tp
    singular: trafficprofile
  scope: Cluster
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.topology
      name: Topology
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.classCount
      name: Classes
      type: integer
    - jsonPath: .status.demand
      name: Demand
      type: string
    - jsonPath: .status.allocated
      name: Allocated
      type: string
    - jsonPath: .status.used
      name: Used
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          TrafficProfile is the traffic that a network expects. Trunkline sets link
          capacity aside for each class. All profiles of a topology are solved together.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: spec is the expected traffic. Trunkline never writes it.
            properties:
              classes:
                description: |-
                  classes are the expected flows. Ingress, egress and name identify a class
                  among all profiles of the topology. A class with a fault is left out and
                  reported in the Ready condition; the others stay in force.
                items:
                  description: TrafficClass is the traffic of one kind that is expected
                    between two nodes.
                  properties:
                    bandwidth:
                      description: 'bandwidth is the expected sum of the class''s
                        LSPs, in bit/s: 20G, 500Mbps.'
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    egress:
                      description: egress is the node where it leaves.
                      maxLength: 128
                      minLength: 1
                      type: string
                    ingress:
                      description: ingress is the node where the traffic enters.
                      maxLength: 128
                      minLength: 1
                      type: string
                    maxDelay:
                      description: |-
                        maxDelay keeps the class's allocation on paths within this delay. It does
                        not limit requests, which have a maxDelay of their own.
                      maxLength: 32
                      type: string
                      x-kubernetes-validations:
                      - message: must be a time with a unit, not negative, such as
                          250us, 4ms, 30s, 2h or 7d
                        rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                    minimum:
                      description: |-
                        minimum is the part of bandwidth that is set aside before any class gets
                        more than its own minimum; 0 if absent.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    name:
                      description: |-
                        name tells apart the classes of one pair; "default" if absent. Requests
                        that name no class draw on "default".
                      maxLength: 63
                      minLength: 1
                      type: string
                  required:
                  - bandwidth
                  - egress
                  - ingress
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .egress
                    message: must differ from ingress
                    rule: self.ingress != self.egress
                maxItems: 10000
                type: array
                x-kubernetes-list-type: atomic
              measure:
                description: |-
                  measure takes the classes from measured traffic. Those in classes are then
                  floors, and keep their minimum and maxDelay; there need be none.
                properties:
                  classLabel:
                    description: |-
                      classLabel is the label that holds the class's name; "class" if absent. A
                      series without that label is the class "default".
                    maxLength: 128
                    minLength: 1
                    type: string
                  egressLabel:
                    description: egressLabel is the label that holds the egress's
                      name or routerID; "dst" if absent.
                    maxLength: 128
                    minLength: 1
                    type: string
                  expireAfter:
                    description: |-
                      expireAfter is how long a class keeps its value once its series has vanished,
                      before it counts as no traffic; 24h if absent. Nothing expires while the
                      query as a whole fails or gives nothing.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  headroomPercent:
                    description: headroomPercent is added to the quantile; 0 if absent.
                    format: int32
                    maximum: 1000
                    minimum: 0
                    type: integer
                  ingressLabel:
                    description: ingressLabel is the label that holds the ingress's
                      name or routerID; "src" if absent.
                    maxLength: 128
                    minLength: 1
                    type: string
                  interval:
                    description: interval is the time between queries; 5m if absent.
                      At least 1s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                  quantile:
                    description: |-
                      quantile is the percentage of the samples that a class is to cover; 95 if absent.
                      100 is the peak.
                    maximum: 100
                    minimum: 0
                    type: number
                  query:
                    description: |-
                      query is PromQL that gives one series for each class, in bit/s. It is sent as it
                      stands to the server that the controller's --prometheus-url names.
                    maxLength: 8192
                    minLength: 1
                    type: string
                  thresholdPercent:
                    description: |-
                      thresholdPercent is how far some class must move before the profile is
                      updated and solved again; 20 if absent.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  window:
                    description: window is how far back the samples go; 24h if absent.
                      At least 1s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a time with a unit, not negative, such as 250us,
                        4ms, 30s, 2h or 7d
                      rule: self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')
                required:
                - query
                type: object
              namespaceSelector:
                description: |-
                  namespaceSelector picks the namespaces whose requests may draw on these
                  classes; all if absent.
                properties:
                  matchExpressions:
                    description: matchExpressions is a list of label selector requirements.
                      The requirements are ANDed.
                    items:
                      description: |-
                        A label selector requirement is a selector that contains values, a key, and an operator that
                        relates the key and values.
                      properties:
                        key:
                          description: key is the label key that the selector applies
                            to.
                          type: string
                        operator:
                          description: |-
                            operator represents a key's relationship to a set of values.
                            Valid operators are In, NotIn, Exists and DoesNotExist.
                          type: string
                        values:
                          description: |-
                            values is an array of string values. If the operator is In or NotIn,
                            the values array must be non-empty. If the operator is Exists or DoesNotExist,
                            the values array must be empty. This array is replaced during a strategic
                            merge patch.
                          items:
                            type: string
                          type: array
                          x-kubernetes-list-type: atomic
                      required:
                      - key
                      - operator
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  matchLabels:
                    additionalProperties:
                      type: string
                    description: |-
                      matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                      map is equivalent to an element of matchExpressions, whose key field is "key", the
                      operator is "In", and the values array contains only "value". The requirements are ANDed.
                    type: object
                type: object
                x-kubernetes-map-type: atomic
              topology:
                description: topology names the Topology that the traffic crosses.
                maxLength: 253
                minLength: 1
                type: string
            required:
            - topology
            type: object
          status:
            default: {}
            description: status is what each class was given.
            properties:
              allocated:
                description: allocated sums what they were given.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              classCount:
                description: classCount counts the classes that are in force.
                format: int32
                type: integer
              classes:
                description: |-
                  classes gives each class's share, in the order of the spec. It stops short
                  of classCount at 2000 entries, or where the object would grow too large to store.
                items:
                  description: ClassStatus is one class's share of the preallocation.
                  properties:
                    allocated:
                      description: allocated is what the latest solve gave the class,
                        its use at that time included.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                    egress:
                      description: egress is the class's egress.
                      maxLength: 128
                      minLength: 1
                      type: string
                    ingress:
                      description: ingress is the class's ingress.
                      maxLength: 128
                      minLength: 1
                      type: string
                    name:
                      description: name is the class's name.
                      maxLength: 63
                      type: string
                    used:
                      description: used sums the class's bound LSPs. Shared room can
                        take it above allocated.
                      maxLength: 32
                      pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: must be from 0 to 1P (1000000000000000 bit/s)
                        rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                      - message: must be bit/s, not negative, written as 10G, 2.5G,
                          100M or 10Gbps
                        rule: type(self) in [int] || (self >= '0' && self < ':')
                      - message: 'is in bytes, but bandwidth is in bits a second:
                          multiply by 8 and write it as 10G or 10Gbps'
                        rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                          || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                          || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
                  required:
                  - allocated
                  - egress
                  - ingress
                  - name
                  - used
                  type: object
                maxItems: 2000
                type: array
                x-kubernetes-list-type: atomic
              conditions:
                description: |-
                  conditions are Ready; Stalled while the spec has a fault; MinimumsMet
                  if any class has a minimum; and Measured if the spec has measure.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                maxItems: 16
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              demand:
                description: demand sums their bandwidth.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
              measured:
                description: |-
                  measured holds what spec.measure last gave. It stays in force while
                  Prometheus is away, and across restarts.
                properties:
                  classes:
                    description: classes are in the order of ingress, egress and name.
                    items:
                      description: MeasuredClass is the measured size of one class.
                      properties:
                        bandwidth:
                          description: bandwidth is the quantile plus headroom. A
                            larger one in spec.classes wins over it.
                          maxLength: 32
                          pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                          x-kubernetes-int-or-string: true
                          x-kubernetes-validations:
                          - message: must be from 0 to 1P (1000000000000000 bit/s)
                            rule: type(self) in [string] || (self >= 0 && self <=
                              1000000000000000)
                          - message: must be bit/s, not negative, written as 10G,
                              2.5G, 100M or 10Gbps
                            rule: type(self) in [int] || (self >= '0' && self < ':')
                          - message: 'is in bytes, but bandwidth is in bits a second:
                              multiply by 8 and write it as 10G or 10Gbps'
                            rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                              || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                              || self.endsWith('ytes') || self.endsWith('yte/s') ||
                              self.endsWith('ytes/s'))
                        egress:
                          description: egress is the class's egress.
                          maxLength: 128
                          minLength: 1
                          type: string
                        ingress:
                          description: ingress is the class's ingress.
                          maxLength: 128
                          minLength: 1
                          type: string
                        missingSince:
                          description: missingSince is present while the class's series
                            has vanished.
                          format: date-time
                          type: string
                        name:
                          description: name is the class's name; "default" if absent.
                          maxLength: 63
                          type: string
                      required:
                      - bandwidth
                      - egress
                      - ingress
                      type: object
                    maxItems: 10000
                    type: array
                    x-kubernetes-list-type: atomic
                  digest:
                    description: |-
                      digest identifies the query, labels, window, quantile and headroom that gave the
                      values. The first good answer after an edit of those replaces them all.
                    maxLength: 64
                    type: string
                required:
                - digest
                type: object
              observedGeneration:
                default: -1
                description: observedGeneration is the generation that this status
                  describes; -1 until there is one.
                format: int64
                type: integer
              used:
                description: used sums the bandwidth of their bound LSPs.
                maxLength: 32
                pattern: ^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be from 0 to 1P (1000000000000000 bit/s)
                  rule: type(self) in [string] || (self >= 0 && self <= 1000000000000000)
                - message: must be bit/s, not negative, written as 10G, 2.5G, 100M
                    or 10Gbps
                  rule: type(self) in [int] || (self >= '0' && self < ':')
                - message: 'is in bytes, but bandwidth is in bits a second: multiply
                    by 8 and write it as 10G or 10Gbps'
                  rule: type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps')
                    || self.endsWith('BPS') || self.endsWith('B/s') || self.endsWith('yte')
                    || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .spec.topology
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-controller
  namespace: trunkline-system
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-leader-election
  namespace: trunkline-system
rules:
- apiGroups:
  - coordination.k8s.io
  resources:
  - leases
  verbs:
  - get
  - create
  - update
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-admin
rules:
- apiGroups:
  - te.trunkline.dev
  resources:
  - topologies
  - trafficprofiles
  - lsprequests
  verbs:
  - get
  - list
  - watch
  - create
  - update
  - patch
  - delete
  - deletecollection
- apiGroups:
  - te.trunkline.dev
  resources:
  - topologies/status
  - trafficprofiles/status
  - lsprequests/status
  verbs:
  - get
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-controller
rules:
- apiGroups:
  - ""
  resources:
  - namespaces
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - events.k8s.io
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests
  - topologies
  - trafficprofiles
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests/status
  - topologies/status
  - trafficprofiles/status
  verbs:
  - update
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-tenant
rules:
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests
  verbs:
  - get
  - list
  - watch
  - create
  - update
  - patch
  - delete
  - deletecollection
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests/status
  verbs:
  - get
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-viewer
rules:
- apiGroups:
  - te.trunkline.dev
  resources:
  - topologies
  - trafficprofiles
  - lsprequests
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - te.trunkline.dev
  resources:
  - topologies/status
  - trafficprofiles/status
  - lsprequests/status
  verbs:
  - get
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-leader-election
  namespace: trunkline-system
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: trunkline-leader-election
subjects:
- kind: ServiceAccount
  name: trunkline-controller
  namespace: trunkline-system
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-controller
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: trunkline-controller
subjects:
- kind: ServiceAccount
  name: trunkline-controller
  namespace: trunkline-system
---
apiVersion: v1
kind: Service
metadata:
  labels:
    app.kubernetes.io/component: metrics
    app.kubernetes.io/name: trunkline
  name: trunkline-metrics
  namespace: trunkline-system
spec:
  ports:
  - name: metrics
    port: 8080
    targetPort: metrics
  selector:
    app.kubernetes.io/component: controller
    app.kubernetes.io/name: trunkline
---
apiVersion: apps/v1
kind: Deployment
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-controller
  namespace: trunkline-system
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/component: controller
      app.kubernetes.io/name: trunkline
  template:
    metadata:
      labels:
        app.kubernetes.io/component: controller
        app.kubernetes.io/name: trunkline
    spec:
      containers:
      - args:
        - controller
        - --leader-elect
        - --health-probe-bind-address=:8081
        - --metrics-bind-address=:8080
        env:
        - name: MEMORY_LIMIT_MIB
          valueFrom:
            resourceFieldRef:
              divisor: 1Mi
              resource: limits.memory
        - name: GOMEMLIMIT
          value: $(MEMORY_LIMIT_MIB)000000
        image: trunkline:dev
        livenessProbe:
          httpGet:
            path: /healthz
            port: health
          initialDelaySeconds: 10
          periodSeconds: 20
          timeoutSeconds: 5
        name: controller
        ports:
        - containerPort: 8080
          name: metrics
        - containerPort: 8081
          name: health
        readinessProbe:
          httpGet:
            path: /readyz
            port: health
          periodSeconds: 10
          timeoutSeconds: 5
        resources:
          limits:
            memory: 2Gi
          requests:
            cpu: 100m
            memory: 512Mi
        securityContext:
          allowPrivilegeEscalation: false
          capabilities:
            drop:
            - ALL
          readOnlyRootFilesystem: true
      securityContext:
        runAsGroup: 65532
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: trunkline-controller
      topologySpreadConstraints:
      - labelSelector:
          matchLabels:
            app.kubernetes.io/component: controller
            app.kubernetes.io/name: trunkline
        maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-controller
  namespace: trunkline-system
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/component: controller
      app.kubernetes.io/name: trunkline
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: flowcontrol.apiserver.k8s.io/v1
kind: FlowSchema
metadata:
  labels:
    app.kubernetes.io/name: trunkline
  name: trunkline-leader-election
spec:
  distinguisherMethod:
    type: ByUser
  matchingPrecedence: 250
  priorityLevelConfiguration:
    name: leader-election
  rules:
  - resourceRules:
    - apiGroups:
      - coordination.k8s.io
      namespaces:
      - trunkline-system
      resources:
      - leases
      verbs:
      - get
      - create
      - update
    subjects:
    - kind: ServiceAccount
      serviceAccount:
        name: trunkline-controller
        namespace: trunkline-system
