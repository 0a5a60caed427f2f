# Any EEG stream on LSL. With MONTAGE, channels A1, A2... take the names of that cap.
nodes:
  - id: {{ "inlet" if MONTAGE else "source" }}
    module: timeflux_spatialssvep.nodes
    class: LSLInlet
    params:
      name: {{ STREAM }}
      rate: {{ RATE }}
      unit: {{ UNIT }}
{% if MONTAGE %}
  - id: source
    module: timeflux_spatialssvep.nodes
    class: BioSemi
    params:
      montage: {{ MONTAGE }}
      eog: {{ EOG }}
edges:
  - {source: inlet, target: source}
  - {source: "inlet:events", target: "protocol:events_inlet"}
{% endif %}
