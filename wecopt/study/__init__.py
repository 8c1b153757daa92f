"""Study files: a problem and its search, written in TOML."""
