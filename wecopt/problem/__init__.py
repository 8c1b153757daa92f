"""Variables, metrics, constraints and the evaluation of one design."""
