"""Connectomes that were made elsewhere."""
