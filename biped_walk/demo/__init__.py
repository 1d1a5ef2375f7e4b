"""The demo: `drive` takes a simulated robot along the route, with `nodes` or in `one_process`."""
