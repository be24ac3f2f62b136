"""The quantities that a fact can hold. The vocabulary, the views, the dictionary and the rules derive from these."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Quantity:
    name: str
    dimension: str
    symbol: str
    description: str
    chinese: str
    # Each entry names it by the meanings that a heading must hold; see the vocabulary. A meaning that no language
    # file lists is an English word of its own. Of the quantities that fit a heading, the longest entry wins.
    words: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()  # besides those that are put together as symbols.toml says
    side: Literal["input", "output", "either"] = "output"  # the shaft that a heading may say it is of
    # The way in which a misprint makes a reducer look better than it is.
    dangerous: Literal["high", "low", "neither"] = "neither"
    grows: bool = False  # with size, and smoothly enough for its neighbours to show a misprint
    view: str = "facts"

    @property
    def unit(self) -> str:
        return BASE_UNITS[self.dimension]

    @property
    def capacity(self) -> bool:
        """It says what the reducer can bear."""
        return self.dangerous == "high"


BASE_UNITS = {"power": "kW", "torque": "N·m", "force": "N", "speed": "r/min", "share": "", "ratio": ""}
BASE_UNITS |= {"angle": "arcmin", "stiffness": "N·m/arcmin", "inertia": "kg·m²", "time": "h", "count": ""}
BASE_UNITS |= {"length": "mm", "mass": "kg", "volume": "L", "none": ""}

# The usual units, each with its dimension and its size in the base unit, for code that cannot wait for Pint to load.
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
    "lbf": ("force", 4.4482216153),
    "N": ("force", 1.0),
    "kN": ("force", 1000.0),
    "r/min": ("speed", 1.0),
    "%": ("share", 0.01),
}

QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity(
            name="p1_kw",
            dimension="power",
            symbol="P1",
            description="Rated input power.",
            chinese="额定输入功率",
            words=("power",),
            symbols=("Pe", "Pn"),
            side="input",
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="p2_kw",
            dimension="power",
            symbol="P2",
            description="Rated output power.",
            chinese="额定输出功率",
            words=("output power",),
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="t1_nm",
            dimension="torque",
            symbol="T1",
            description="Rated input torque.",
            chinese="额定输入转矩",
            words=("input torque",),
            side="input",
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="t2_nm",
            dimension="torque",
            symbol="T2",
            description="Rated output torque.",
            chinese="额定输出转矩",
            words=("torque",),
            symbols=("Ta1", "Ma", "Mamax", "Mm", "T2M", "Mкр"),
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="t2_peak_nm",
            dimension="torque",
            symbol="T2max",
            description="Permitted peak or acceleration torque at the output.",
            chinese="峰值转矩",
            words=("peak torque", "maximum torque", "momentary torque"),
            symbols=("Ta2",),
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="t2_emergency_nm",
            dimension="torque",
            symbol="T2NOT",
            description="Emergency-stop torque at the output.",
            chinese="急停转矩",
            words=("emergency torque",),
            dangerous="high",
        ),
        Quantity(
            name="t2_average_nm",
            dimension="torque",
            symbol="T2av",
            description="Permitted average torque at the output over a load cycle.",
            chinese="平均负载转矩",
            words=("average torque",),
            dangerous="high",
        ),
        Quantity(
            name="no_load_torque_nm",
            dimension="torque",
            symbol="T012",
            description="Torque that turns the input with no load.",
            chinese="空载转矩",
            words=("no_load torque",),
            symbols=("T012", "T0", "M0"),
            side="either",
            dangerous="low",
        ),
        Quantity(
            name="tilting_moment_nm",
            dimension="torque",
            symbol="M2K",
            description="Permitted tilting moment on the output bearing.",
            chinese="倾覆力矩",
            words=("tilting torque",),
            dangerous="high",
        ),
        Quantity(
            name="efficiency",
            dimension="share",
            symbol="η",
            description="Efficiency, from 0 to 1.",
            chinese="效率",
            words=("efficiency",),
            symbols=("η", "ηd", "RD", "Rd", "Eta", "eta"),
            side="either",
            dangerous="high",
        ),
        Quantity(
            name="ratio_actual",
            dimension="ratio",
            symbol="i_actual",
            description="The exact ratio behind a nominal one.",
            chinese="实际传动比",
            words=("actual ratio",),
            symbols=("iex", "iact", "iist", "ieff", "iw", "uф", "Uф"),
        ),
        Quantity(
            name="thermal_kw",
            dimension="power",
            symbol="PG",
            description="Thermal power limit, by site and cooling.",
            chinese="热功率",
            words=("thermal power",),
            symbols=("PG1", "PG2", "Nt"),
            side="input",
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="radial_load_n",
            dimension="force",
            symbol="Fr",
            description="Permitted radial load on the output shaft.",
            chinese="输出轴径向载荷",
            words=("radial",),
            symbols=("Rn2", "FRa", "Fqa", "Fqam", "Pro"),
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="axial_load_n",
            dimension="force",
            symbol="Fa",
            description="Permitted axial load on the output shaft.",
            chinese="输出轴轴向载荷",
            words=("axial",),
            symbols=("An2",),
            dangerous="high",
            grows=True,
        ),
        Quantity(
            name="input_radial_load_n",
            dimension="force",
            symbol="Fr1",
            description="Permitted radial load on the input shaft.",
            chinese="输入轴径向载荷",
            words=("input radial",),
            symbols=("Rn1", "FRe", "Fqe", "Fqem"),
            side="input",
            dangerous="high",
        ),
        Quantity(
            name="input_axial_load_n",
            dimension="force",
            symbol="Fa1",
            description="Permitted axial load on the input shaft.",
            chinese="输入轴轴向载荷",
            words=("input axial",),
            symbols=("An1",),
            side="input",
            dangerous="high",
        ),
        Quantity(
            name="n1_max_rpm",
            dimension="speed",
            symbol="n1max",
            description="Top input speed.",
            chinese="最高输入转速",
            words=("maximum speed", "peak speed", "momentary speed"),
            side="input",
            dangerous="high",
        ),
        Quantity(
            name="n1_nominal_rpm",
            dimension="speed",
            symbol="n1N",
            description="Nominal input speed: the most in continuous running, or on average.",
            chinese="额定输入转速",
            words=("average speed", "continuous speed"),
            side="input",
            dangerous="high",
        ),
        Quantity(
            name="backlash_arcmin",
            dimension="angle",
            symbol="jt",
            description="Backlash at the output.",
            chinese="回差",
            words=("backlash",),
            symbols=("jt",),
            dangerous="low",
        ),
        Quantity(
            name="stiffness_nm_per_arcmin",
            dimension="stiffness",
            symbol="Ct",
            description="Torsional stiffness.",
            chinese="扭转刚度",
            words=("stiffness",),
            symbols=("Ct21", "Ct"),
            dangerous="high",
        ),
        Quantity(
            name="inertia_kgm2",
            dimension="inertia",
            symbol="J1",
            description="Moment of inertia at the input.",
            chinese="转动惯量",
            words=("inertia",),
            symbols=("J1",),
            side="input",
            dangerous="low",
        ),
        Quantity(
            name="stages", dimension="count", symbol="z", description="Gear stages.", chinese="级数", words=("stages",)
        ),
        Quantity(
            name="life_h",
            dimension="time",
            symbol="Lh",
            description="Service life.",
            chinese="使用寿命",
            words=("life",),
            symbols=("Lh", "L10", "L10h"),
            dangerous="high",
        ),
        Quantity(
            name="motor_kw",
            dimension="power",
            symbol="Pm",
            description="Power of the fitted motor. It is not a rated power.",
            chinese="电机功率",
            words=("motor power",),
            symbols=("Pm", "PM", "Pmot", "P1M", "Pдв"),
            side="either",
        ),
        Quantity(
            name="motor_rpm",
            dimension="speed",
            symbol="nm",
            description="Speed of the fitted motor.",
            chinese="电机转速",
            words=("motor speed",),
            side="input",
        ),
        Quantity(
            name="service_factor",
            dimension="ratio",
            symbol="fs",
            description="A gearmotor's rated torque over the torque that it gives.",
            chinese="使用系数",
            words=("service_factor",),
            symbols=("fs", "fB", "fb", "f.s.", "f.s", "FS", "Fs", "SF", "Sf", "S.F.", "sf", "s.f.", "fS", "Kp"),
        ),
        Quantity(
            name="length_mm",
            dimension="length",
            symbol="",
            description="A length or diameter on the outline drawing.",
            chinese="尺寸",
            view="dimensions",
        ),
        Quantity(
            name="weight_kg",
            dimension="mass",
            symbol="m",
            description="Weight.",
            chinese="重量",
            words=("weight",),
            view="dimensions",
        ),
        Quantity(
            name="oil_l",
            dimension="volume",
            symbol="V",
            description="Oil volume.",
            chinese="油量",
            words=("oil",),
            view="dimensions",
        ),
        Quantity(
            name="other_dimension",
            dimension="none",
            symbol="",
            description="Any other column, in its heading's unit.",
            chinese="其他尺寸",
            view="dimensions",
        ),
        Quantity(
            name="factor",
            dimension="none",
            symbol="f",
            description="A factor of a selection method.",
            chinese="系数",
            view="factors",
        ),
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


# Names for the less usual units that a table may print.
_RARER_UNITS = {"N·cm": ("torque", 0.01), "mN·m": ("torque", 0.001), "kgf·cm": ("torque", 0.0980665)}
_RARER_UNITS |= {"oz-in": ("torque", 0.00706155181), "PS": ("power", 0.73549875), "MW": ("power", 1000.0)}
_RARER_UNITS |= {"in": ("length", 25.4), "cm": ("length", 10.0), "mL": ("volume", 0.001)}
_RARER_UNITS |= {"lb": ("mass", 0.45359237), "g": ("mass", 0.001), "t": ("mass", 1000.0)}


def printed_unit(quantity: str, scale: float) -> tuple[str, float]:
    """The unit that a table of this scale prints, and its size. One that has no name here is given as a multiple."""
    own = QUANTITIES[quantity]
    sizes = {unit: size for unit, (dimension, size) in (UNITS | _RARER_UNITS).items() if dimension == own.dimension}
    named = (unit for unit, size in (sizes | {own.unit: 1.0}).items() if abs(size / scale - 1) < 1e-6)
    return next(named, f"× {scale:.4g} {own.unit}".strip()), scale
