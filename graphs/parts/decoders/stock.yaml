# DECODER=stock: Timeflux's own ML node in place of our LDA. It reports no accuracy, and fits in
# whichever `python` is on PATH, so activate the environment first.
nodes:
  - id: features
    module: timeflux_spatialssvep.nodes
    class: CCAFilterBank
    params:
      frequencies: {{ frequencies }}
  - id: decoder
    module: timeflux.nodes.ml
    class: Pipeline
    params:
      steps:
        - {module: timeflux.estimators.transformers.shape, class: Reduce, args: {axis: 1}}
        - module: sklearn.discriminant_analysis
          class: LinearDiscriminantAnalysis
          args: {solver: lsqr, shrinkage: auto}
edges:
  - {source: "calibration:*", target: features}
  - {source: "features:*", target: decoder}
  - {source: "features:events", target: "protocol:events_features"}
  - {source: "decoder:events", target: "protocol:events_decoder"}
