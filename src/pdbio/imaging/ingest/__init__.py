"""From a user's files to one T1 and its diffusion runs per visit."""
