"""The browser map, plots and tables."""
