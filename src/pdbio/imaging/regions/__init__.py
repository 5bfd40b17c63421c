"""A table of each region's volume and diffusion, with the midbrain."""
