# DECODER=steps: a scikit-learn pipeline of your own.
nodes:
  - id: decoder
    module: timeflux_spatialssvep.nodes
    class: Decoder
    params:
      frequencies: {{ frequencies }}
      stop: {{ decoding.stop }}
      steps:
        - {module: timeflux_spatialssvep.estimators, class: CCAFilterBank}
        - {module: sklearn.preprocessing, class: StandardScaler}
        - {module: sklearn.linear_model, class: LogisticRegression, args: {max_iter: 1000}}
edges:
  - {source: "calibration:*", target: decoder}
  - {source: "decoder:events", target: "protocol:events_decoder"}
