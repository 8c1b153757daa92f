"""The periodic plugin of wecopt."""
