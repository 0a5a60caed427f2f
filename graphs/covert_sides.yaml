# Run with `timeflux graphs/covert_sides.yaml`, then open http://127.0.0.1:8000/covert_sides/
# Settings choose the parts: try `-e SOURCE=lsl`.
{% if SPATIALSSVEP_BROKER_PORT | default(BROKER_PORT) | default(0) | int %}
import: [parts/broker.yaml]
{% endif %}
graphs:
  - id: covert_sides
    rate: 200
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: paradigms/covert_sides.yaml
          parts:
            - parts/stage.yaml
            - parts/sources/$SOURCE.yaml
            - parts/filters.yaml
            - parts/epochs.yaml
            - parts/calibration.yaml
            - parts/decoders/$DECODER.yaml
            - parts/quality.yaml
            - parts/outputs.yaml
