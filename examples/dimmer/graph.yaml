# A lab's own app. Copy this folder anywhere, and try it on a simulated participant:
#   spatialssvep run graph.yaml -e CALIBRATED=yes
graphs:
  - id: dimmer
    rate: 200
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params: {paradigm: paradigm.yaml}
