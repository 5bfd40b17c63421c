"""Freezing of gait. `pdbio.freezing.stream` scores samples as they arrive."""
