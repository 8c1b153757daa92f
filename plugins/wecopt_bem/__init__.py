"""The bem plugin of wecopt."""
