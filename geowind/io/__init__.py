"""One module for each file format: bytes to geowind's types and back."""
