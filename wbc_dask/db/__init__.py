"""DuckDB: connections, the SQL files that ship with the package, and answers as plain Python."""
