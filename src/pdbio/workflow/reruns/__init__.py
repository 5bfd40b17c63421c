"""The commands that look after finished work: why, keep and clean."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.workflow.reruns._clean import clean
    from pdbio.workflow.reruns._graph import with_graph
    from pdbio.workflow.reruns._keep import keep
    from pdbio.workflow.reruns._why import explain
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
