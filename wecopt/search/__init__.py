"""One ask/tell loop, and the searches that it drives."""
