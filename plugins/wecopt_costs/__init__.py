"""The costs plugin of wecopt."""
