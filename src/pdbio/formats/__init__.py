"""Readers: a user's files in, recordings in g and rad/s out."""
