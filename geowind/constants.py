"""Physical constants and conventions, in SI units."""

VON_KARMAN = 0.4
GRAVITY = 9.80665  # m/s2, standard
EARTH_ROTATION = 7.2921e-5  # rad/s
GAS_CONSTANT_DRY_AIR = 287.05  # J/(kg K)
HEAT_CAPACITY_AIR = 1005.0  # J/(kg K)
ZERO_CELSIUS = 273.15  # K

# The International Standard Atmosphere, ISO 2533.
STANDARD_AIR_DENSITY = 1.225  # kg/m3
STANDARD_PRESSURE = 101325.0  # Pa
STANDARD_TEMPERATURE = 288.15  # K
LAPSE_RATE = 0.0065  # K/m

WATER_ROUGHNESS = 0.0002  # m; exchange files write it as 0
HOURS_PER_YEAR = 8766.0
