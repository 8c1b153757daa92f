"""The karratu plugin of wecopt."""
