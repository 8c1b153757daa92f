"""Plots. Each draws on the axes that it is given or on a new figure, and none touches pyplot."""
