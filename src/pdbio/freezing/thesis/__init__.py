"""The freezing thesis: magnitude windows, six views of them, and a network for each."""
