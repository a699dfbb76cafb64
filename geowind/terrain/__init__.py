"""Products of the ground and the forest: ORA, displacement height, RIX and T-RIX."""
