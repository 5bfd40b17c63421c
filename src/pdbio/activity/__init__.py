"""What is this person doing?"""
