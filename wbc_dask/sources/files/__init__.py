"""From bytes to cells: text, workbooks, typed frames and archives."""
