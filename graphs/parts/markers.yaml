# From the markers of a lab's own stimulus program to trials. A replay brings its own.
nodes:
{% if SOURCE != "replay" %}
{% if MARKERS %}
  - id: marker_inlet
    module: timeflux_spatialssvep.nodes
    class: LSLInlet
    params: {name: {{ MARKERS }}, type: Markers}
{% endif %}
  - id: markers
    module: timeflux_spatialssvep.nodes
    class: Markers
    params:
      labels: {{ paradigm.labels }}
      train: {{ TRAIN }}
      key: {{ MARKER_KEY }}
      channel: {{ TRIGGER }}
      photodiode: {{ PHOTODIODE if TRIGGER else None }}
      event_start_trial: {{ TRIAL_MARKER }}
      event_start_calibration: {{ CALIBRATION_MARKER }}
      event_start_training: {{ TRAINING_MARKER }}
      partial: {{ decoding.stop is not none }}
      extend: {{ EXTEND }}
      rest: {{ REST_MARKER }}
edges:
{% if MARKERS %}
  - {source: "marker_inlet:events", target: "markers:events"}
{% endif %}
{% if TRIGGER %}
  - {source: source, target: markers}
{% endif %}
  - {source: "markers:events", target: "protocol:events_markers"}
feedback:
  - {source: "protocol:log", target: "markers:log"}
{% endif %}
