"""The thesis's programs. A step prepares their files, a script runs them in their own image, and a step reads back."""
