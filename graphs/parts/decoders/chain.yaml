# DECODER=chain: the dial paper's method as two nodes. It decides on whole epochs only.
nodes:
  - id: features
    module: timeflux_spatialssvep.nodes
    class: CCAFilterBank
    params:
      frequencies: {{ frequencies }}
      harmonics: 3
  - id: decoder
    module: timeflux_spatialssvep.nodes
    class: LDA
    params:
      shrinkage: null # or auto, which needs fewer trials
edges:
  - {source: "calibration:*", target: features}
  - {source: "features:*", target: decoder}
  - {source: "features:events", target: "protocol:events_features"}
  - {source: "decoder:events", target: "protocol:events_decoder"}
