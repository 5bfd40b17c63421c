"""Does this person's movement look like Parkinson's?"""
