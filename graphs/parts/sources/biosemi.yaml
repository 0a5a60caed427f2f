# The stream of BioSemi's LSL connector.
nodes:
  - id: inlet
    module: timeflux_spatialssvep.nodes
    class: LSLInlet
    params:
      name: {{ STREAM or "BioSemi" }}
      rate: {{ RATE }}
      unit: {{ UNIT }}
  - id: source
    module: timeflux_spatialssvep.nodes
    class: BioSemi
    params:
      montage: {{ MONTAGE or "biosemi32" }}
      eog: {{ EOG }}
edges:
  - {source: inlet, target: source}
  - {source: "inlet:events", target: "protocol:events_inlet"}
