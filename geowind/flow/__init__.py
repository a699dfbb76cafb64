"""How terrain changes the wind, and the wind atlas that carries it from place to place."""
