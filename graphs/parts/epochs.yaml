# From `filtered` to an epoch for each trial.
nodes:
  - id: epochs
    module: timeflux_spatialssvep.nodes
    class: EpochOnMarker
    params:
      window: {{ window }}
      frequency: {{ frequencies[0] }}
      photodiode: {{ PHOTODIODE }}
      timeout: {{ None if SOURCE == "replay" else 3 }}
edges:
  - {source: filtered, target: epochs}
  - {source: "epochs:events", target: "protocol:events_epochs"}
feedback:
  - {source: "protocol:events", target: "epochs:events"}
