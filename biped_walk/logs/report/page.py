"""One HTML page that needs no other file and no network. All that is from the bag is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from plotly.offline import get_plotlyjs

from biped_core.messages.provenance import version
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.report.causes import CAUSES
from biped_walk.logs.report.figures import Section
from biped_walk.logs.report.verdict import Verdict

_ROWS, _CELL = 200, 600  # at most in a table; characters at most in a cell
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 1150px; margin: 24px auto;
       padding: 0 16px; overflow-wrap: anywhere; background: white }
h1 { font-size: 26px; margin: 0 0 8px } h2 { font-size: 18px; margin: 30px 0 2px }
p { margin: 4px 0 } .note { color: #666; font-size: 14px }
#verdict { padding: 16px 20px; border-left: 6px solid #009e73; background: #f1faf6 }
#verdict.shaken { border-color: #e69f00; background: #fff9ec }
#verdict.fell { border-color: #d62728; background: #fdf1f1 }
table { border-collapse: collapse; margin: 6px 0 } summary { cursor: pointer; color: #0072b2 }
th, td { text-align: left; vertical-align: top; padding: 2px 18px 2px 0 }
th, td:not(:last-child) { white-space: nowrap }
"""
_SCRIPT = """
// Zooming one plot in time moves all the others.
const timed = [...document.querySelectorAll(".timed .plotly-graph-div")];
let busy = false;
for (const plot of timed) plot.on("plotly_relayout", async () => {
  if (busy) return;
  busy = true;
  const range = [...plot.layout.xaxis.range];
  const others = timed.filter(other => other !== plot);
  await Promise.all(others.map(other => Plotly.relayout(other, {"xaxis.range": [...range]})));
  busy = false;
});
"""


def make_page(
    recording: Recording, verdict: Verdict, facts: str, sections: Iterable[Section]
) -> str:
    """Return the page. `facts` is a line about the walk."""
    name = escape(recording.path.absolute().name)
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">',
        f"<title>{name}: {escape(verdict.headline)}</title><style>{_STYLE}</style></head><body>",
        _verdict(verdict),
        f'<p class="note">{name}: {escape(facts)} Drag to zoom, and double-click to return.</p>',
    ]
    if recording.warnings:
        parts += ["<h2>Warnings</h2>", _table((), ([each] for each in recording.warnings))]
    if any(detection != verdict.root_cause for detection in verdict.detections):
        rows = ([f"{f.start:.2f} s", CAUSES[f.cause].title, f.evidence] for f in verdict.detections)
        parts += ["<h2>All detections</h2>", _table((), rows)]
    if changes := recording.settings.changes:
        rows = ([f"{time:.3f} s", key, f"{old} to {new}"] for time, key, old, new in changes)
        parts += ["<h2>Settings that were changed</h2>", _table((), rows)]
    parts.append(f"<script>{get_plotlyjs()}</script>")
    parts += [_section(section) for section in sections]
    return "\n".join([*parts, _lists(recording), f"<script>{_SCRIPT}</script></body></html>\n"])


def _verdict(verdict: Verdict) -> str:
    rows = []
    if root_cause := verdict.root_cause:
        cause = CAUSES[root_cause.cause]
        rows.append(["Likely cause" if verdict.time is not None else "Detected", cause.title])
        rows.append(["First signal", f"{root_cause.signal}, at {root_cause.start:.2f} s"])
        if root_cause.cause != "unknown":
            rows.append(["Evidence", root_cause.evidence])
        if root_cause.side:
            rows.append(["Side", root_cause.side])
        rows.append(["What to do", f"{cause.advice} See the tuning guide, {cause.guide}"])
    if verdict.fault is not None:
        rows.append(["The controller said", verdict.fault])
    mood = "fell" if verdict.fell else "shaken" if root_cause else ""
    heading = f"<h1>{escape(verdict.headline)}</h1>"
    return f'<section id="verdict" class="{mood}">{heading}{_table((), rows)}</section>'


def _section(section: Section) -> str:
    config = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
    plot = section.figure.to_html(config, include_plotlyjs=False, full_html=False)
    kind = "timed" if section.timed else ""
    return (
        f'<section class="{kind}"><h2>{escape(section.title)}</h2>'
        f'<p class="note">{escape(section.caption)}</p>{plot}</section>'
    )


def _lists(recording: Recording) -> str:
    counts = sorted(recording.contents.counts.items())
    tables = {
        "State changes and their reasons": _table(
            ("Time", "State", "Reason"),
            ([f"{time:.3f} s", *state] for time, state in recording.states),
        ),
        "Gaps": _table(
            ("From", "To", "Topic", ""),
            ([f"{g.start:.3f} s", f"{g.end:.3f} s", g.topic, g.meaning] for g in recording.gaps),
        ),
        "Topics": _table(
            ("Messages", "Type", "Topic"), ([str(n), topic.kind, topic.name] for topic, n in counts)
        ),
    }
    lists = [
        f"<details><summary>{title}</summary>{table}</details>" for title, table in tables.items()
    ]
    made = f"Reported by biped_walk {version()}."
    if recording.robot.version:
        made = f"Recorded by biped_walk {recording.robot.version}. {made}"
    return f'<h2>The bag</h2>{"".join(lists)}<p class="note">{escape(made)}</p>'


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    listed = list(rows)
    if len(listed) > _ROWS:
        listed[_ROWS // 2 : -_ROWS // 2] = [[f"and {len(listed) - _ROWS} more"]]

    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell[:_CELL])}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line('th', heads)}{''.join(line('td', row) for row in listed)}</table>"
