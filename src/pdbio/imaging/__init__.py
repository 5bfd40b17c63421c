"""Does this person's brain look like Parkinson's, and where?"""
