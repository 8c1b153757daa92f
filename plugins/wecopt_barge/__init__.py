"""The barge plugin of wecopt."""
