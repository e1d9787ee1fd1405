"""Input: files in any supported layout, the download, and the simulated world."""
