# From `source` to `filtered`.
nodes:
  - id: select
    module: timeflux_spatialssvep.nodes
    class: SelectChannels
    params:
      channels: {{ filters.channels }}
      keep: {{ [PHOTODIODE] if PHOTODIODE else [] }}
      drop: {{ drop }}
  - id: downsample
    module: timeflux_spatialssvep.nodes
    class: Downsample
    params:
      rate: {{ filters.rate }}
  - id: {{ "bandpass" if filters.notch else "filtered" }}
    module: timeflux_spatialssvep.nodes
    class: Bandpass
    params:
      low: {{ filters.band[0] }}
      high: {{ filters.band[1] }}
{% if filters.notch %}
  - id: filtered
    module: timeflux_spatialssvep.nodes
    class: Notch
    params:
      frequency: {{ filters.mains(frequencies) }}
{% endif %}
edges:
  - {source: source, target: select}
  - {source: select, target: downsample}
{% if filters.notch %}
  - {source: downsample, target: bandpass}
  - {source: bandpass, target: filtered}
  - {source: "bandpass:events", target: "protocol:events_bandpass"}
{% else %}
  - {source: downsample, target: filtered}
{% endif %}
  - {source: "select:events", target: "protocol:events_select"}
  - {source: "downsample:events", target: "protocol:events_downsample"}
  - {source: "filtered:events", target: "protocol:events_filtered"}
