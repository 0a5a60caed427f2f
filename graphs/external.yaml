# Decodes beside a lab's own stimulus program. It needs settings, such as:
#   timeflux graphs/external.yaml -e MARKERS=Stim -e EVENTS=left,right -e FREQUENCY=15 \
#       -e WINDOW=0.15,2 -e TRAIN=40 -e LSL_OUT=bci
{% if SPATIALSSVEP_BROKER_PORT | default(BROKER_PORT) | default(0) | int %}
import: [parts/broker.yaml]
{% endif %}
graphs:
  - id: external
    rate: 200
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: paradigms/external.yaml
          parts:
            - parts/stage.yaml
            - parts/sources/$SOURCE.yaml
            - parts/markers.yaml
            - parts/filters.yaml
            - parts/epochs.yaml
            - parts/calibration.yaml
            - parts/decoders/$DECODER.yaml
            - parts/quality.yaml
            - parts/outputs.yaml
