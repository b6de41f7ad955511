"""The autopilot's parameters, under the names and units of ArduCopter before and since 4.7."""

# As ArduCopter 4.5 comes.
FACTORY = {
    "BATT_CAPACITY": 3300.0,
    "BATT_FS_CRT_ACT": 0.0,
    "BATT_FS_LOW_ACT": 0.0,
    "BATT_LOW_MAH": 0.0,
    "BATT_LOW_VOLT": 10.5,
    "FENCE_ACTION": 1.0,
    "FENCE_ALT_MAX": 100.0,
    "FENCE_ALT_MIN": -10.0,
    "FENCE_ENABLE": 0.0,
    "FENCE_MARGIN": 2.0,
    "FENCE_RADIUS": 300.0,
    "FENCE_TYPE": 7.0,
    "FS_EKF_ACTION": 1.0,
    "FS_GCS_ENABLE": 0.0,
    "FS_GCS_TIMEOUT": 5.0,
    "FS_OPTIONS": 16.0,
    "FS_THR_ENABLE": 1.0,
    "MAV_GCS_SYSID": 255.0,
    "MIS_RESTART": 0.0,
    "RTL_ALT_M": 15.0,
    "WP_RADIUS_M": 2.0,
    "WP_SPD": 10.0,
    "WP_YAW_BEHAVIOR": 2.0,
}
# What a lab sets on a copter with four cells of 10 Ah, to pass the preflight.
FOR_A_TRIAL = {
    "BATT_CAPACITY": 10_000.0,
    "BATT_FS_LOW_ACT": 2.0,
    "BATT_LOW_MAH": 2000.0,
    "BATT_LOW_VOLT": 14.0,
    "BATT_MONITOR": 4.0,
    "FENCE_ENABLE": 1.0,
    "FS_GCS_ENABLE": 1.0,
}
DEFAULTS = FACTORY | FOR_A_TRIAL
# The name before 4.7, and how many of its units make one of the new.
OLD_NAMES = {
    "MAV_GCS_SYSID": ("SYSID_MYGCS", 1),
    "RTL_ALT_M": ("RTL_ALT", 100),
    "WP_RADIUS_M": ("WPNAV_RADIUS", 100),
    "WP_SPD": ("WPNAV_SPEED", 100),
}
RENAMED_IN = (4, 7)


class Parameters:
    """`values` holds them as this version spells them. Indexing takes the new names and gives metres."""

    def __init__(self, version: tuple[int, int]) -> None:
        old = OLD_NAMES if version < RENAMED_IN else {}
        self._spelling = {name: old.get(name, (name, 1)) for name in DEFAULTS}
        self.values = {spelt: DEFAULTS[name] * scale for name, (spelt, scale) in self._spelling.items()}

    def __getitem__(self, name: str) -> float:
        spelt, scale = self._spelling[name]
        return self.values[spelt] / scale

    def __setitem__(self, name: str, value: float) -> None:
        spelt, scale = self._spelling[name]
        self.values[spelt] = value * scale
