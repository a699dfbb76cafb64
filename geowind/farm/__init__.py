"""Turbines, wakes and energy."""
