"""Long recordings with a label per sample, read and cut at their gaps. Freezing and activity share this."""
