from runs.toys import unpublished  # noqa: F401
