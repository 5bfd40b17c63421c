"""The gait model of Bukkittu et al.: the walking frame, steps, and hidden states."""
