"""Pictures of scans and of cohorts. The person's left is on the left."""
