"""The classes of a window. A sample's label is never `pre`."""

CLASSES = ("none", "pre", "freeze")
NONE, PRE, FREEZE = range(3)
