# Our epoching and decoder in a graph that is wired as Timeflux's own apps are, with no page.
#   timeflux -d graphs/examples/among_stock_nodes.yaml
# The LSL stream Stim has two channels, a label and JSON. It sends `trial_begins` with
# {"target": "left"} while it calibrates, then `calibration_ends`, then `trial_begins` with {}.
graphs:
  - id: decoding
    rate: 20
    nodes:
      - {id: lsl, module: timeflux_spatialssvep.nodes, class: LSLInlet, params: {name: Amp, markers: Stim}}
      - id: bandpass
        module: timeflux_dsp.nodes.filters
        class: IIRFilter
        params: {frequencies: [5, 48], order: 4}
      - id: epochs
        module: timeflux_spatialssvep.nodes
        class: EpochOnMarker
        params: {trigger: trial_begins, window: [0.15, 2]}
      - id: decoder
        module: timeflux_spatialssvep.nodes
        class: Decoder
        params: {frequencies: [15], event_start_training: calibration_ends}
      - {id: display, module: timeflux.nodes.debug, class: Display}
    edges:
      - {source: lsl, target: bandpass}
      - {source: bandpass, target: epochs}
      - {source: "lsl:events", target: "epochs:events"}
      - {source: "lsl:events", target: "decoder:events"}
      - {source: "epochs:*", target: "decoder:training"}
      - {source: "epochs:*", target: decoder}
      - {source: "decoder:events", target: display}
