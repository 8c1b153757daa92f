"""The spectral plugin of wecopt."""
