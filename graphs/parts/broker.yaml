# A graph of its own, imported when BROKER_PORT is set. Its messages are pickles, which can run
# code, so it must stay on 127.0.0.1.
{% set port = SPATIALSSVEP_BROKER_PORT | default(BROKER_PORT) | int %}
graphs:
  - id: broker
    nodes:
      - id: broker
        module: timeflux.nodes.zmq
        class: Broker
        params:
          address_in: tcp://127.0.0.1:{{ port }}
          address_out: tcp://127.0.0.1:{{ port + 1 }}
