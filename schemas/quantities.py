"""The quantities that a fact can hold, and the units that they convert from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    name: str
    dimension: str
    symbol: str
    description: str
    # A capacity says what the reducer can bear: printed too high, it is dangerous.
    capacity: bool = True
    view: str = "facts"

    @property
    def unit(self) -> str:
        return BASE_UNITS[self.dimension]


BASE_UNITS = {"power": "kW", "torque": "N·m", "force": "N", "speed": "r/min", "share": "", "ratio": ""}
BASE_UNITS |= {"length": "mm", "mass": "kg", "volume": "L", "none": ""}

# Unit -> its dimension, and its size in that dimension's base unit.
UNITS: dict[str, tuple[str, float]] = {
    "kW": ("power", 1.0),
    "W": ("power", 0.001),
    "hp": ("power", 0.745699872),
    "N·m": ("torque", 1.0),
    "kN·m": ("torque", 1000.0),
    "daN·m": ("torque", 10.0),
    "kgf·m": ("torque", 9.80665),
    "lb-in": ("torque", 0.112984829),
    "lb-ft": ("torque", 1.355817948),
    "daN": ("force", 10.0),
    "kgf": ("force", 9.80665),
    "lbf": ("force", 4.448221615),
    "N": ("force", 1.0),
    "kN": ("force", 1000.0),
    "r/min": ("speed", 1.0),
    "%": ("share", 0.01),
}

QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("p1_kw", "power", "P1", "Rated input power."),
        Quantity("p2_kw", "power", "P2", "Rated output power."),
        Quantity("t1_nm", "torque", "T1", "Rated input torque."),
        Quantity("t2_nm", "torque", "T2", "Rated output torque."),
        Quantity("t2_peak_nm", "torque", "T2max", "Permitted peak or acceleration torque at the output."),
        Quantity("efficiency", "share", "η", "Efficiency, from 0 to 1."),
        Quantity("ratio_actual", "ratio", "i_actual", "The exact ratio behind a nominal one.", False),
        Quantity("thermal_kw", "power", "PG", "Thermal power limit, by site and cooling."),
        Quantity("radial_load_n", "force", "Fr", "Permitted radial load on the output shaft."),
        Quantity("axial_load_n", "force", "Fa", "Permitted axial load on the output shaft."),
        Quantity("motor_kw", "power", "Pm", "Power of the fitted motor. It is not a rated power.", False),
        Quantity("motor_rpm", "speed", "nm", "Speed of the fitted motor.", False),
        Quantity("service_factor", "ratio", "fs", "A gearmotor's rated torque over the torque that it gives.", False),
        Quantity("length_mm", "length", "", "A length or diameter on the outline drawing.", False, "dimensions"),
        Quantity("weight_kg", "mass", "m", "Weight.", False, "dimensions"),
        Quantity("oil_l", "volume", "V", "Oil volume.", False, "dimensions"),
        Quantity("other_dimension", "none", "", "Any other column, in its heading's unit.", False, "dimensions"),
        Quantity("factor", "none", "f", "A factor of a selection method.", False, "factors"),
    )
}
RATINGS = [name for name, quantity in QUANTITIES.items() if quantity.view == "facts"]
DIMENSIONS = [name for name, quantity in QUANTITIES.items() if quantity.view == "dimensions"]

# A factor is named for the conditions that it is tabulated by; the first match counts.
FACTORS = {
    "service": {"load"},
    "safety": {"importance"},
    "starts": {"starts"},
    "utilisation": {"utilisation"},
    "duty": {"duty"},
    "ambient": {"ambient"},
    "lubrication": {"pitch_speed"},
    "friction": {"sliding_speed"},
    "cooling": {"cooling", "n1"},
    "output_speed": {"n2"},
    "shaft_load": {"shaft"},
    "worm_stiffness": {"threads"},
    "mounting": {"type", "size"},
}
# These raise what a reducer may bear. The others raise what it must.
CAPACITY_FACTORS = ("output_speed", "shaft_load", "worm_stiffness", "cooling_area")
