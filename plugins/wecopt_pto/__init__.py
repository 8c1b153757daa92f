"""The pto plugin of wecopt."""
