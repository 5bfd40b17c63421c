"""What `pdbio init` and `pdbio run` do."""
