"""The scattering plugin of wecopt."""
