"""The figures and sections of a screening study's page."""
