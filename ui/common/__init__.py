"""What all of the interface shares: QGIS versions, words, icons, messages and background work."""
