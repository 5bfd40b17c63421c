"""Figures and pages."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.report._contents import PERSON, Dots, Picture, Section, save_contents
    from pdbio.report._features import draw_embeddings, draw_importances
    from pdbio.report._figures import Drawn, Saver, add_legend, colour, curves, marker, save_figure, saving_in
    from pdbio.report._flow import kinds_of
    from pdbio.report._html import headline_text, render
    from pdbio.report._index import write_index
    from pdbio.report._page import write_page
    from pdbio.report._parts import gather_parts, numbered_name, save_part
    from pdbio.report._people import person_sections
    from pdbio.report._provenance import record_provenance
    from pdbio.report._search import draw_searches
    from pdbio.report._time_axis import set_time_axis
    from pdbio.report._traces import Piece, Score, Traces, pieces_of, traces_for
    from pdbio.report._visits import region_title
    from pdbio.report._wall_clock import wall_times
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
