# Run with `timeflux graphs/speller.yaml`, then open http://127.0.0.1:8000/speller/
# Settings choose the parts: try `-e SOURCE=lsl`.
{% if SPATIALSSVEP_BROKER_PORT | default(BROKER_PORT) | default(0) | int %}
import: [parts/broker.yaml]
{% endif %}
graphs:
  - id: speller
    rate: 200
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: paradigms/speller.yaml
          parts:
            - parts/stage.yaml
            - parts/sources/$SOURCE.yaml
            - parts/filters.yaml
            - parts/epochs.yaml
            - parts/calibration.yaml
            - parts/decoders/$DECODER.yaml
            - parts/quality.yaml
            - parts/outputs.yaml
