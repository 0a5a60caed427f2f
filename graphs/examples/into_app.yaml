# A lab's own signal and events going into App. Here a stock node names the electrodes first.
#   timeflux graphs/examples/into_app.yaml
graphs:
  - id: lab
    rate: 100
    nodes:
      - {id: lsl, module: timeflux_spatialssvep.nodes, class: LSLInlet, params: {name: Amp, markers: Stim}}
      - id: rename
        module: timeflux.nodes.axis
        class: RenameColumns
        params: {names: [O1, Oz, O2, Pz]}
      - id: app
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: external
          settings: {EVENTS: [left, right], FREQUENCY: [15], WINDOW: [0.15, 2], TRAIN: 20}
    edges:
      - {source: lsl, target: rename}
      - {source: rename, target: app}
      - {source: "lsl:events", target: "app:events"}
