"""A study file that takes a millisecond to evaluate."""

TABLES = {
    "site": "{ depth = 20, area = [[0, 0], [60, 0], [60, 30], [0, 30]] }",
    "device": '{ kind = "cylinder", radius = 1, draught = 1 }',
    "layout": '{ kind = "free", count = 3, min_spacing = 6 }',
    "hydro": '{ kind = "point-absorber" }',
    "seas": '{ kind = "regular", omega = 2.2, amplitude = 0.1 }',
    "controller": '{ kind = "spring-damper", damping = 500 }',
    "cost": '[{ kind = "device", each = 1000 }, { kind = "cable", per_metre = 10 }]',
    "vary": '{ "controller.damping" = { min = 100, max = 1e4, log = true } }',
    "goal": '{ maximise = "power" }',
    "search": '{ kind = "ga", population = 6, evaluations = 12, seed = 1 }',
}


def write_study(folder, **changes):
    """The file, with some tables replaced by other TOML, or left out if they are None."""
    lines = [f"{key} = {text}\n" for key, text in (TABLES | changes).items() if text is not None]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.toml").write_text("".join(lines), encoding="utf-8")
    return folder / "study.toml"
