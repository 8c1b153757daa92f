"""The seas plugin of wecopt."""
