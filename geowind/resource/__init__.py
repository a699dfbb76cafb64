"""Wind climates on a grid: build, correct, rescale and compare."""
