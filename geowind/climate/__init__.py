"""Wind at one point: Weibull distributions, roses and air density."""
