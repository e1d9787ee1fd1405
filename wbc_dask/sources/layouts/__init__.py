"""One module for each publisher's arrangement of the cells."""
