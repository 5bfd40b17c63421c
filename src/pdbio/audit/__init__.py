"""Does a score come from the disease, or from leakage, age, sex or the device?"""
