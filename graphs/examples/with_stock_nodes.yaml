# The dial, with stock nodes beside it that print the alpha amplitude at Oz and each selection.
#   timeflux -d graphs/examples/with_stock_nodes.yaml
graphs:
  - id: mixed
    rate: 100
    nodes:
      - id: dial
        module: timeflux_spatialssvep.nodes
        class: App
        params:
          paradigm: dial
          parts:
            - parts/stage.yaml
            - parts/sources/$SOURCE.yaml
            - parts/filters.yaml
            - parts/epochs.yaml
            - parts/calibration.yaml
            - parts/decoders/$DECODER.yaml
            - parts/outputs.yaml
      - {id: oz, module: timeflux.nodes.query, class: LocQuery, params: {key: [Oz]}}
      - {id: slower, module: timeflux_spatialssvep.nodes, class: Downsample, params: {rate: 128}}
      - id: alpha
        module: timeflux_dsp.nodes.filters
        class: IIRFilter
        params: {rate: 128, frequencies: [8, 12], order: 2}
      - {id: window, module: timeflux.nodes.window, class: Window, params: {length: 1}}
      - id: amplitude
        module: timeflux.nodes.apply
        class: ApplyMethod
        params: {method: numpy.std, apply_mode: reduce}
      - {id: name, module: timeflux.nodes.axis, class: AddSuffix, params: {suffix: _alpha}}
      - {id: show_alpha, module: timeflux.nodes.debug, class: Display}
      - {id: show_selections, module: timeflux.nodes.debug, class: Display}
    edges:
      - {source: dial, target: oz}
      - {source: oz, target: slower}
      - {source: slower, target: alpha}
      - {source: alpha, target: window}
      - {source: window, target: amplitude}
      - {source: amplitude, target: name}
      - {source: name, target: show_alpha}
      - {source: "dial:selections", target: show_selections}
