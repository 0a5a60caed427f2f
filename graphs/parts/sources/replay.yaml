# A recording, with its own trials. The graph ends with it.
nodes:
  - id: source
    module: timeflux_spatialssvep.nodes
    class: Replay
    params:
      file: {{ recording }}
      speed: {{ SPEED }}
      train: {{ TRAIN }}
      events: {{ EVENTS }}
      rest: {{ REST_MARKER }}
      window: {{ window }}
      partial: {{ decoding.stop is not none }}
edges:
  - {source: "source:calibration", target: "calibration:calibration"}
feedback:
  - {source: "protocol:log", target: "source:events"}
