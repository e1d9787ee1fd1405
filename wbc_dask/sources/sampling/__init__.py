"""From matrices with gaps to the samples that are analysed."""
