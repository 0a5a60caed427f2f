# The board as four graphs, joined by Timeflux's own Broker, Pub and Sub. Its EEG is simulated.
#   timeflux graphs/examples/with_broker.yaml
# Sub matches a topic by its start, and each port of Pub takes one edge.
graphs:
  - id: broker
    nodes:
      - {id: broker, module: timeflux.nodes.zmq, class: Broker}

  - id: signal
    rate: 50
    nodes:
      - {id: sub, module: timeflux.nodes.zmq, class: Sub, params: {topics: [stage_events]}}
      - {id: source, module: timeflux_spatialssvep.nodes, class: Simulator, params: {paradigm: board}}
      - {id: select, module: timeflux_spatialssvep.nodes, class: SelectChannels}
      - {id: downsample, module: timeflux_spatialssvep.nodes, class: Downsample, params: {rate: 256}}
      - {id: bandpass, module: timeflux_spatialssvep.nodes, class: Bandpass, params: {low: 1, high: 60}}
      - {id: notch, module: timeflux_spatialssvep.nodes, class: Notch}
      - {id: pub, module: timeflux.nodes.zmq, class: Pub, params: {topic: signal}}
    edges:
      - {source: "sub:stage_events", target: "source:events"}
      - {source: source, target: select}
      - {source: select, target: downsample}
      - {source: downsample, target: bandpass}
      - {source: bandpass, target: notch}
      - {source: notch, target: "pub:eeg"}
      - {source: "source:events", target: "pub:events"}

  - id: decoding
    rate: 50
    nodes:
      - {id: sub, module: timeflux.nodes.zmq, class: Sub, params: {topics: [signal_eeg, stage_events]}}
      - id: epochs
        module: timeflux_spatialssvep.nodes
        class: EpochOnMarker
        params: {window: [0.15, 3], frequency: 15}
      - {id: calibration, module: timeflux_spatialssvep.nodes, class: Calibration}
      - id: decoder
        module: timeflux_spatialssvep.nodes
        class: Decoder
        params: {frequencies: [15], stop: 0.95, idle: true}
      - {id: pub, module: timeflux.nodes.zmq, class: Pub, params: {topic: decoding}}
    edges:
      - {source: "sub:signal_eeg", target: epochs}
      - {source: "sub:stage_events", target: "epochs:events"}
      - {source: "sub:stage_events", target: "calibration:events"}
      - {source: "epochs:*", target: calibration}
      - {source: "calibration:*", target: decoder}
      - {source: "epochs:events", target: "pub:epochs"}
      - {source: "calibration:events", target: "pub:calibration"}
      - {source: "decoder:events", target: "pub:decoder"}

  - id: stage
    rate: 50
    nodes:
      - {id: sub, module: timeflux.nodes.zmq, class: Sub, params: {topics: [signal, decoding, stage_page]}}
      - {id: protocol, module: timeflux_spatialssvep.nodes, class: Protocol, params: {paradigm: board}}
      - {id: ui, module: timeflux_spatialssvep.nodes, class: UI, params: {paradigm: board, simulated: true}}
      - {id: pub, module: timeflux.nodes.zmq, class: Pub, params: {topic: stage}}
    edges:
      - {source: "sub:signal_eeg", target: protocol}
      - {source: "sub:signal_events", target: "protocol:events"}
      - {source: "sub:decoding_epochs", target: "protocol:events"}
      - {source: "sub:decoding_calibration", target: "protocol:events"}
      - {source: "sub:decoding_decoder", target: "protocol:events"}
      - {source: "sub:stage_page", target: "protocol:events_page"}
      - {source: "protocol:state", target: "ui:state"}
      - {source: "protocol:log", target: "ui:events"}
      - {source: "protocol:events", target: "pub:events"}
      - {source: "ui:page", target: "pub:page"}
