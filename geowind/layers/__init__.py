"""The site's frame, and the means to bring any raster or vector layer into it."""
