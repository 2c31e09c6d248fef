"""One module for each format version. Once released, it is never edited."""
