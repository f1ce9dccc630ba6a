"""Run it to print coldshift_config/refrigerants.toml, fitted to CoolProp."""

import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.optimize import least_squares

ZERO_K = 273.15
PURE = ["R717", "R22", "R32", "R134a", "R290", "R600a", "R744", "R1234yf", "R1270"]
FLUIDS = {
    **{name: name for name in (*PURE, "R404A", "R407C", "R410A", "R507A")},
    "R1270": "Propylene",
    "R1234ze": "R1234ze(E)",
    **{name: f"{name}.mix" for name in ("R407A", "R407F", "R448A", "R449A", "R452A", "R513A")},
}


def dew_kpa(name, celsius):
    return PropsSI("P", "T", celsius + ZERO_K, "Q", 1, FLUIDS[name]) / 1000


def cooling_kj_per_m3(name, suction_c, discharge_c):
    """Of saturated vapour drawn in, fed by saturated liquid at the discharge pressure."""
    fluid = FLUIDS[name]
    density, vapour = (PropsSI(key, "T", suction_c + ZERO_K, "Q", 1, fluid) for key in "DH")
    liquid = PropsSI("H", "P", 1000 * dew_kpa(name, discharge_c), "Q", 0, fluid)
    return density * (vapour - liquid) / 1000


def fit(name):
    coldest, top_suction, warmest = (-54, 0, 25) if name == "R744" else (-55, 15, 48)
    celsius = np.linspace(coldest, warmest, 24)
    logs = np.log([dew_kpa(name, c) for c in celsius])
    antoine = least_squares(lambda x: x[1] / (x[0] - logs) - x[2] - celsius, [15, 2200, 250]).x
    pairs = [
        (s, d)
        for s in np.linspace(coldest, top_suction, 6)
        for d in np.linspace(-20, warmest, 7)
        if d > s
    ]
    shares = np.array([cooling_kj_per_m3(name, s, d) / dew_kpa(name, s) for s, d in pairs])
    terms = np.array([[1, s, d, s * s, s * d, d * d] for s, d in pairs])
    cooling = np.linalg.lstsq(terms / shares[:, None], np.ones(len(pairs)), rcond=None)[0]
    # The isentropic exponent of the real vapour, a little off saturation at -15 degC.
    state = ("T", ZERO_K - 5, "P|gas", 1000 * dew_kpa(name, -15), FLUIDS[name])
    exponent = PropsSI("isentropic_expansion_coefficient", *state)
    return [coldest, top_suction, warmest], antoine, cooling, exponent


if __name__ == "__main__":
    print("# Fitted to CoolProp by support/made_up/refrigerant_fits.py. See refrigerants.py.")
    for each in FLUIDS:
        *lists, k = fit(each)
        print(f"\n[{each}]")
        for key, row, digits in zip(
            ("limits_c", "antoine", "cooling"), lists, (3, 7, 4), strict=True
        ):
            print(f"{key} = [{', '.join(f'{x:.{digits}g}' for x in row)}]")
        print(f"exponent = {k:.4f}")
