"""From a T1 to a brain, its regions and its tissues."""
