"""What lies on disk between jobs and after them: arrays, result tables and receipts, each written whole."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.storage import _long_arrays as long_arrays
    from pdbio.storage._array_files import (
        as_bytes,
        as_text,
        load_arrays,
        load_groups,
        read_index,
        save_arrays,
        save_groups,
        write_index,
    )
    from pdbio.storage._long_arrays import (
        CHUNK_SAMPLES,
        Computed,
        DiskArray,
        LongArray,
        Spool,
        chunks,
        picked,
        rebuilt,
        stacked,
        whole,
    )
    from pdbio.storage._receipts import FOLDER, load_receipt, own_receipt
    from pdbio.storage._result_tables import read_tsv, write_tsv
    from pdbio.storage._whole_files import remove, write_whole, written_whole
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
