"""The cylinder plugin of wecopt."""
