# The simulated participant in a process of its own, as an amplifier on LSL would be.
#   timeflux graphs/examples/simulated_amplifier.yaml
#   timeflux graphs/dial.yaml -e SOURCE=lsl -e STREAM=Simulated -e LSL_OUT=spatialssvep -e SIMULATED=yes
# PARADIGM chooses another app.
graphs:
  - id: amplifier
    rate: 100
    nodes:
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: dial
          parts: [parts/amplifier.yaml]
          settings: {STREAM: Simulated, LSL_OUT: spatialssvep}
