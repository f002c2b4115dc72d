graph [
  node [ id 0 label "São Paulo" Longitude 0 Latitude -1.5 ]
  node [ id 1 label "R&D [west]" Longitude 0 Latitude 2.0973 ]
  node [ id 2 label "../.." Longitude 0 Latitude 7.4932 ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000.0 ]
  edge [ source 1 target 2 LinkSpeedRaw 20000000.0 ]
]
