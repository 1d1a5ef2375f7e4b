"""What happened in a bag, why, and the page that shows it. See `docs/report.md`.

In the order in which `biped report` goes:
    motion      the walk, worked out by `hindsight` from the sensors alone, with its `steps`
    evidence    a `sign` of each of the `causes`: `control_signs` with `tracking`, `contact_signs`
    verdict     the fall or the fault, and the sign that is to blame
    summary     the JSON
    page        the HTML, around the `figures`; they use `support`, `time_plot` and `thinning`
    export      the CSV file

`series` has the arithmetic of signals in time that they share.
"""
