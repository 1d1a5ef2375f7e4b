"""Show a walk: live or from a bag, in the browser, in RViz or as an animation."""
