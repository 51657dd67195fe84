---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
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
