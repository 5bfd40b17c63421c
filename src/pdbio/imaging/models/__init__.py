"""Models of connectomes and of maps. Their rows are scans, and each scores a person by the mean of theirs."""
