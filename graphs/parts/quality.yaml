# What the operator's page and Timeflux's monitor show of the signal.
nodes:
  - id: quality
    module: timeflux_spatialssvep.nodes
    class: SignalQuality
    params:
      frequencies: {{ frequencies }}
      mains: {{ filters.mains(frequencies) or "auto" }}
edges:
  - {source: source, target: quality}
  - {source: "quality:events", target: "protocol:events_quality"}
  - {source: filtered, target: "ui:eeg"}
feedback:
  - {source: "protocol:events", target: "quality:events"}
