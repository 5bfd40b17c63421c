"""What the rules need while Snakemake parses them. Nothing heavy is imported here."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.workflow._code import PACKAGE_DIR
    from pdbio.workflow._yaml import read_configuration
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
