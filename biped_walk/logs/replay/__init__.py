"""Run the controller again on what a bag has recorded.

`rerun` hands each journal to one of the `players`, and `comparison` says how the commands differ.
`lock_step` makes up journals for a bag that has none.
"""
