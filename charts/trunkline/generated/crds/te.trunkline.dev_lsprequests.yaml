---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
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
