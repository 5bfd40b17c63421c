"""From diffusion scans to streamlines and connectomes."""
