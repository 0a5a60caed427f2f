# Any named decoder. It is used unless DECODER names another file of this folder.
nodes:
  - id: decoder
    module: timeflux_spatialssvep.nodes
    class: Decoder
    params:
      decoder: {{ DECODER }}
      frequencies: {{ label_frequencies }}
      positions: {{ positions }}
      stop: {{ decoding.stop }}
      idle: {{ decoding.idle }}
      false_selections: {{ decoding.false_selections }}
      adapt: {{ decoding.adapt }}
      idle_label: {{ idle_label }}
{% if not decoding.prior %}
      prior: false
{% endif %}
edges:
  - {source: "calibration:*", target: decoder}
  - {source: "decoder:events", target: "protocol:events_decoder"}
feedback:
  - {source: "decoder:events", target: "epochs:events_decoder"} # a decision ends the epoch
