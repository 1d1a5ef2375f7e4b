"""What happened in a bag, why, and the page that shows it. See `docs/report.md`.

In the order in which `biped report` goes:
    motion    the walk, estimated by `hindsight` from the sensors alone, with its `steps`
    causes    a residual for each: `loop_faults`, with the servos' `tracking`, and `disturbances`
    verdict   the fall or the fault, and its root cause
    timing    the samples that were lost, and the commands' delay
    page      the HTML around the `figures`, most of which are a `time_plot`
    export    the JSON summary and the CSV file

`series` has the signal processing that they share.
"""
