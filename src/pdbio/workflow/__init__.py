"""What the rules need while Snakemake parses them. Nothing heavy is imported here."""
