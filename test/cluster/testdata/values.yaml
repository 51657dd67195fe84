image: {tag: v1, pullPolicy: Never}
pcep: {enabled: true}
networkPolicy:
  enabled: true
  metrics: {from: [{ipBlock: {cidr: 10.1.0.1/32}}]}
  pcep: {from: [{ipBlock: {cidr: 10.0.0.0/24}}]}
  apiServer: {to: [{ipBlock: {cidr: 192.0.2.1/32}}]} # the test adds the port
