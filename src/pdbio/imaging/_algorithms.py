"""The four views of a scan, in their one order."""

ALGORITHMS = ("fact", "rk2", "tensorline", "streamline")
