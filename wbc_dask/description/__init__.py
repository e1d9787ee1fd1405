"""What the input was taken to mean: its tables, places, periods and samples. Reading ends here, and all else starts."""
