"""Losses, uncertainty and exceedance levels."""
