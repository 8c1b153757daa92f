"""The six abstractions, the values that pass between them, and the registry."""
