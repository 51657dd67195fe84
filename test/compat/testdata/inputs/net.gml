# The same network as net.graphml
graph [
  multigraph 1
  node [ id 0 label "Zürich" Latitude 47 Longitude 8 ]
  node [ id 1 label "Gen&#232;ve" Latitude 46 Longitude 8 graphics [ x 1 y 2 ] ]
  node [ id 2 label "Lugano" ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedUnits "G" ]
  edge [ source 1 target 2 LinkLabel "< 10 Gbps" ]
  edge [ source 2 target 2 ]
]
