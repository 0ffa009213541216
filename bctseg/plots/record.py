"""The figure of one record."""

from matplotlib.axes import Axes

from bctseg.plots.composition import composition_tracks
from bctseg.plots.contrasts import contrast_panel
from bctseg.plots.locations import MOST_ZOOMS, location_track, zoom_panels
from bctseg.plots.page import LEFT, RIGHT, Page
from bctseg.plots.panels import length_panel, number_panels, panel_rows, tail_panel, trace_panels
from bctseg.plots.segments import has_classes, segment_track
from bctseg.plots.series import series_track
from bctseg.plots.states import state_track
from bctseg.plots.ticks import position_axis
from bctseg.plots.view import View
from bctseg.plots.wording import NOT_CONVERGED, facts, name_of
from bctseg.results.types import Result

_NUMERIC_CAPTION = "The series, above its changes"
_SYMBOL_CAPTION = "Changes, above the segments and the {}"


def draw_record(page: Page, view: View, result: Result) -> None:
    """Tracks along the record, what differs, a zoom on each change, and the distributions."""
    record = view.record
    caution = NOT_CONVERGED if record.unconverged else None
    page.heading(name_of(view, 56), facts(view, result), caution)
    numeric = record.alphabet is None
    page.caption(
        _NUMERIC_CAPTION
        if numeric
        else _SYMBOL_CAPTION.format("states" if record.states else "composition")
    )
    page.top += 0.2
    tracks = _numeric_tracks(page, view, result) if numeric else _symbol_tracks(page, view)
    align_tracks(page, tracks, view)
    contrast_panel(page, view)
    if 0 < len(view.changes) <= MOST_ZOOMS:
        zoom_panels(page, view)
    if view.is_whole:  # They are of the whole record, and would mislead under a part of it.
        _draw_distributions(page, view, result)


def _draw_distributions(page: Page, view: View, result: Result) -> None:
    record = view.record
    panels = number_panels(record) if result.parameters.get("changes") is None else []
    if len(view.changes) > MOST_ZOOMS:
        panels.append(length_panel([view]))
    elif len(panels) == 1 and record.diagnostics is None:
        panels.append(tail_panel(record))
    panel_rows(page, [*panels, *trace_panels(record.diagnostics)])


def _symbol_tracks(page: Page, view: View) -> list[Axes]:
    tracks = [location_track(page, view), *segment_track(page, view), *state_track(page, view)]
    return tracks + composition_tracks(page, view)


def _numeric_tracks(page: Page, view: View, result: Result) -> list[Axes]:
    column = result.parameters.get("column")
    tracks = [series_track(page, view, each, column) for each in view.record.each_variable]
    if has_classes(view) or any("order" in piece.segment.description for piece in view.pieces):
        tracks += segment_track(page, view)
    return [*tracks, location_track(page, view)]


def align_tracks(page: Page, tracks: list[Axes], view: View) -> None:
    """Give tracks one horizontal axis, which is named under the last."""
    for axes in tracks:
        axes.set_xlim(*view.limits)
        position_axis(axes, view, RIGHT - LEFT)
        if axes is not tracks[-1]:
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False, bottom=axes.spines["bottom"].get_visible())
    page.figure.align_ylabels([axes for axes in tracks if axes.spines["left"].get_visible()])
    page.top += 0.32 if tracks and tracks[-1].get_xlabel() else 0.2
