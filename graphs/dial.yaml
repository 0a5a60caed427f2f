# Run with `timeflux graphs/dial.yaml`, then open http://127.0.0.1:8000/dial/
# Settings choose the parts: try `-e SOURCE=lsl`.
# plain/dial.yaml is the same app with every node and edge in view.
{% if SPATIALSSVEP_BROKER_PORT | default(BROKER_PORT) | default(0) | int %}
import: [parts/broker.yaml]
{% endif %}
graphs:
  - id: dial
    rate: 200
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: paradigms/dial.yaml
          parts:
            - parts/stage.yaml
            - parts/sources/$SOURCE.yaml
            - parts/filters.yaml
            - parts/epochs.yaml
            - parts/calibration.yaml
            - parts/decoders/$DECODER.yaml
            - parts/quality.yaml
            - parts/outputs.yaml
