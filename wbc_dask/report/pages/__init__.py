"""What each page shows, as exhibits made from stored results."""
