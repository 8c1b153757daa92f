from promises.interface import interface, pinned


def test_nothing_that_was_released_is_gone():
    """A line of interface.txt is a promise. Never delete one to make this pass."""
    assert sorted(pinned() - interface()) == []


def test_nothing_becomes_public_by_accident():
    """If the new names are meant to be kept for ever, run interface.py."""
    assert sorted(interface() - pinned()) == []
