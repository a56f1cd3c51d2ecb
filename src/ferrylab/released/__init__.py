"""What keeps a released program working: old import paths, and names that the product no longer uses.

Nothing else in ferrylab imports from here.
"""
