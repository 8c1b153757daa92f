"""The layouts plugin of wecopt."""
