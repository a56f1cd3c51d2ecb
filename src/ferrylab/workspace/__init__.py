"""A workspace on disk: its layout, settings and champions. Nothing here loads the heavy stack."""
