"""The cohort table."""

import json


def record_item(subject: str, record: str) -> str:
    """A name for a record that no two can share, whatever their ids hold."""
    return json.dumps([subject, record])
