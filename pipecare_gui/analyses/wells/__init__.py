"""When should each well be cleaned, and how hard?"""
