"""From map layers to a wind farm's yield."""

__version__ = "0.1.0"
