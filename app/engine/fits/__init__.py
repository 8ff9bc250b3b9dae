"""Models of life, repair and wear, fitted to a plant's records by maximum likelihood."""
