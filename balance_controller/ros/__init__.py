"""The topics of the balancer's node."""
