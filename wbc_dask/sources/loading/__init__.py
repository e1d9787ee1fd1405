"""From sheets of cells to DuckDB's table of facts, a chunk at a time."""
