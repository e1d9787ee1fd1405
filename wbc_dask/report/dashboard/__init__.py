"""The live dashboard of ``wbc serve``."""
