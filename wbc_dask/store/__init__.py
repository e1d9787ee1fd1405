"""Writing and opening ``results.duckdb``."""
