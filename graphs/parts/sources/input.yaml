# A lab's own signal. There is no node here: App's port `i` takes the place of `source`.
nodes: []
