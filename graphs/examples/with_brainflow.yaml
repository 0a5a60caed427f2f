# The board on BrainFlow's synthetic board, decoded by a pyRiemann pipeline. That signal is simulated
# and does not answer the flicker, so selections are at chance until you name a real board.
#   pip install timeflux-brainflow "pyriemann<0.12" "numpy<2" "setuptools<81"
#   timeflux graphs/examples/with_brainflow.yaml
graphs:
  - id: board
    rate: 50
    nodes:
      - id: source
        module: timeflux_brainflow.nodes.driver
        class: BrainFlow
        params:
          board: synthetic
          channels: [Fz, C3, Cz, C4, P3, Pz, P4, PO7, PO3, POz, PO4, PO8, O1, Oz, O2, Iz]
      - {id: select, module: timeflux_spatialssvep.nodes, class: SelectChannels}
      - {id: bandpass, module: timeflux_spatialssvep.nodes, class: Bandpass, params: {low: 10, high: 48}}
      - id: epochs
        module: timeflux_spatialssvep.nodes
        class: EpochOnMarker
        params: {window: [0.15, 3], frequency: 15}
      - {id: calibration, module: timeflux_spatialssvep.nodes, class: Calibration}
      - id: decoder
        module: timeflux_spatialssvep.nodes
        class: Decoder
        params:
          steps:
            - {module: pyriemann.estimation, class: XdawnCovariances, args: {nfilter: 2, estimator: oas, xdawn_estimator: oas}}
            - {module: pyriemann.tangentspace, class: TangentSpace}
            - {module: sklearn.linear_model, class: LogisticRegression}
      - {id: protocol, module: timeflux_spatialssvep.nodes, class: Protocol, params: {paradigm: board}}
      - {id: ui, module: timeflux_spatialssvep.nodes, class: UI, params: {paradigm: board, simulated: true}}
      - {id: pub, module: timeflux_spatialssvep.nodes, class: LocalPub}
      - {id: sub, module: timeflux_spatialssvep.nodes, class: LocalSub, params: {topics: [page, events, problems]}}
    edges:
      - {source: source, target: select}
      - {source: select, target: bandpass}
      - {source: bandpass, target: epochs}
      - {source: "epochs:*", target: calibration}
      - {source: "calibration:*", target: decoder}
      - {source: source, target: protocol}
      - {source: "epochs:events", target: "protocol:events"}
      - {source: "calibration:events", target: "protocol:events"}
      - {source: "decoder:events", target: "protocol:events"}
      - {source: "protocol:state", target: "ui:state"}
      - {source: "ui:page", target: "pub:page"}
      - {source: "protocol:events", target: "pub:events"}
      - {source: "sub:page", target: "protocol:events_page"}
      - {source: "sub:problems", target: "protocol:events"}
      - {source: "sub:events", target: "epochs:events"}
      - {source: "sub:events", target: "calibration:events"}
