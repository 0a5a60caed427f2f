# The board, with Timeflux's own IIRFilter, Samples and ML Pipeline in place of ours. Its EEG is
# simulated. Pipeline fits in the `python` on PATH, so activate the environment first.
#   timeflux graphs/examples/stock_in_place.yaml
graphs:
  - id: board
    rate: 50
    nodes:
      - {id: source, module: timeflux_spatialssvep.nodes, class: Simulator, params: {paradigm: board}}
      - {id: select, module: timeflux_spatialssvep.nodes, class: SelectChannels}
      - id: bandpass
        module: timeflux_dsp.nodes.filters
        class: IIRFilter
        params: {frequencies: [5, 48], order: 4}
      - id: epochs
        module: timeflux.nodes.epoch
        class: Samples
        params: {trigger: flicker_starts, offset: 0.15, length: 2.85}
      - {id: calibration, module: timeflux_spatialssvep.nodes, class: Calibration}
      - {id: features, module: timeflux_spatialssvep.nodes, class: CCAFilterBank, params: {frequencies: [15]}}
      - id: decoder
        module: timeflux.nodes.ml
        class: Pipeline
        params:
          steps:
            - {module: timeflux.estimators.transformers.shape, class: Reduce, args: {axis: 1}}
            - module: sklearn.discriminant_analysis
              class: LinearDiscriminantAnalysis
              args: {solver: lsqr, shrinkage: auto}
      - {id: protocol, module: timeflux_spatialssvep.nodes, class: Protocol, params: {paradigm: board}}
      - {id: ui, module: timeflux_spatialssvep.nodes, class: UI, params: {paradigm: board, simulated: true}}
      - {id: pub, module: timeflux_spatialssvep.nodes, class: LocalPub}
      - {id: sub, module: timeflux_spatialssvep.nodes, class: LocalSub, params: {topics: [page, events, problems]}}
    edges:
      - {source: source, target: select}
      - {source: select, target: bandpass}
      - {source: bandpass, target: epochs}
      - {source: "epochs:*", target: calibration}
      - {source: "calibration:*", target: features}
      - {source: "features:*", target: decoder}
      - {source: source, target: protocol}
      - {source: "source:events", target: "protocol:events"}
      - {source: "calibration:events", target: "protocol:events"}
      - {source: "decoder:events", target: "protocol:events"}
      - {source: "protocol:state", target: "ui:state"}
      - {source: "ui:page", target: "pub:page"}
      - {source: "protocol:events", target: "pub:events"}
      - {source: "sub:page", target: "protocol:events_page"}
      - {source: "sub:problems", target: "protocol:events"}
      - {source: "sub:events", target: "source:events"}
      - {source: "sub:events", target: "epochs:events"}
      - {source: "sub:events", target: "calibration:events"}
