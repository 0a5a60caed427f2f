# An ordinary Timeflux graph: run it with `timeflux FILE` or `spatialssvep run FILE`. Every value
# stands here, so settings do not reach it. Its EEG is simulated. For an amplifier and a recording,
# print another: `spatialssvep graph navigation --source lsl`.
graphs:
  - id: navigation
    rate: 200
    nodes:
      - id: source  # Stream the EEG of a simulated person who watches the page
        module: timeflux_spatialssvep.nodes
        class: Simulator
        params: {paradigm: navigation, gain: 1, attention: 1}
      - id: select  # Keep channels by name, in any order or case
        module: timeflux_spatialssvep.nodes
        class: SelectChannels
      - id: downsample  # Bring a signal down to any lower rate, without aliasing
        module: timeflux_spatialssvep.nodes
        class: Downsample
        params: {rate: 256}
      - id: bandpass  # A causal Butterworth band-pass for the EEG channels
        module: timeflux_spatialssvep.nodes
        class: Bandpass
        params: {low: 1, high: 80}
      - id: filtered  # Remove mains hum from the EEG channels, with a causal notch 2.5 Hz wide
        module: timeflux_spatialssvep.nodes
        class: Notch
        params: {frequency: auto}
      - id: epochs  # Cut an epoch for each marker, aligned to a fraction of a sample
        module: timeflux_spatialssvep.nodes
        class: EpochOnMarker
        params: {window: [0.15, 3], frequency: 15, timeout: 3}
      - id: calibration  # Collect, save, load and extend a calibration
        module: timeflux_spatialssvep.nodes
        class: Calibration
        params:
          paradigm: navigation
          folder: recordings
          participant: simulated
          info: {simulated: true, photodiode: ""}
      - id: decoder  # Turn epochs into selections, with a named decoder or any scikit-learn steps
        module: timeflux_spatialssvep.nodes
        class: Decoder
        params:
          decoder: auto
          frequencies: [15]
          positions: {N: [0, 8], E: [8, 0], S: [0, -8], W: [-8, 0]}
          stop: 0.95
          idle: true
          false_selections: 1
          adapt: true
      - id: quality  # Report each electrode's state, the strength of the SSVEP and traces to draw
        module: timeflux_spatialssvep.nodes
        class: SignalQuality
        params: {frequencies: [15], mains: auto}
      - id: protocol  # Decide the order of trials, and hold the app's state
        module: timeflux_spatialssvep.nodes
        class: Protocol
        params: {paradigm: navigation, participant: simulated}
      - id: ui  # Serve the app's page, the operator's page and Timeflux's monitor
        module: timeflux_spatialssvep.nodes
        class: UI
        params: {paradigm: navigation, host: "127.0.0.1", port: 8000, simulated: true}
      - id: pub  # Publish to the `LocalSub` nodes of this graph
        module: timeflux_spatialssvep.nodes
        class: LocalPub
      - id: sub  # Receive what `LocalPub` has published since the last tick
        module: timeflux_spatialssvep.nodes
        class: LocalSub
        params: {topics: [page, notes, events, decisions, problems]}
    edges:
      # From the source to the decoder.
      - {source: source, target: select}
      - {source: select, target: downsample}
      - {source: downsample, target: bandpass}
      - {source: bandpass, target: filtered}
      - {source: filtered, target: epochs}
      - {source: filtered, target: "calibration:signal"}
      - {source: "epochs:*", target: calibration}
      - {source: "calibration:*", target: decoder}
      - {source: source, target: quality}
      # The protocol hears what each node has found, and drives the pages.
      - {source: source, target: protocol}
      - {source: "source:events", target: "protocol:events"}
      - {source: "epochs:events", target: "protocol:events"}
      - {source: "calibration:events", target: "protocol:events"}
      - {source: "decoder:events", target: "protocol:events"}
      - {source: "quality:events", target: "protocol:events"}
      - {source: filtered, target: "ui:eeg"}
      - {source: "protocol:state", target: "ui:state"}
      - {source: "protocol:log", target: "ui:events"}
      # A graph may not loop, so these go round through topics and arrive a tick later.
      - {source: "ui:page", target: "pub:page"}
      - {source: "ui:events", target: "pub:notes"}
      - {source: "protocol:events", target: "pub:events"}
      - {source: "decoder:events", target: "pub:decisions"}
      - {source: "sub:page", target: "protocol:events_page"}
      - {source: "sub:notes", target: "protocol:notes"}
      - {source: "sub:events", target: "source:events"}
      - {source: "sub:events", target: "epochs:events"}
      - {source: "sub:events", target: "calibration:events"}
      - {source: "sub:events", target: "quality:events"}
      - {source: "sub:decisions", target: "epochs:events"}
      - {source: "sub:problems", target: "protocol:events"}
