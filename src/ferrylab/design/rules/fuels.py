"""The CO2 of a kilowatt-hour from a ship's main engines, and from its generators."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import by_text, first_known, numbers
from ferrylab.design.remarks import Remarks
from ferrylab.naval.rules import eexi

_SPELLINGS = {
    "diesel": r"diesel|(ls|uls)?m[dg]o|gas.?oil|dm[ab]|gas[oö]l(io)?|gasóleo|gazole|a重油|軽油|柴油",
    "lfo": r"lfo|light.?fuel.?oil",
    "hfo": r"hfo|hsfo|ifo.?\d*|heavy.?fuel(.?oil)?|schwer(ö|oe)l|(fioul|fuel).lourd|tungolje|c重油",
    "propane": r"propane",
    "butane": r"butane",
    "ethane": r"ethane",
    "lng": r"lng|natural.?gas|gnl|(flüssig)?erdgas",
    "methanol": r"m[eé]th?anol[oi]?|meoh|メタノール|甲醇",
    "ethanol": r"ethanol",
}
_READY_FOR = re.compile(r"\b(lng|gas|methanol|ammonia)[ -](ready|prepared)\b")
_NAMES = list(_SPELLINGS)
_OILS = _NAMES[:3]
_CARBON = np.array([eexi.CARBON_FACTORS[name] for name in _NAMES])
_HEAT = np.array([eexi.CALORIFIC_VALUES_KJ_KG[name] for name in _NAMES])
_DIESEL = _NAMES.index("diesel")
_BEST_EFFICIENCY = 0.62  # above that of any engine
_MOST_OIL_G_KWH = 300.0
_DUAL_FUEL_COLUMNS = ("sfc_pilot_g_kwh", "sfc_liquid_g_kwh", "gas_share_pct")


class _Engines(NamedTuple):
    """``fuel`` is a place in ``_NAMES``, or NaN."""

    title: str
    column: str
    fuel: np.ndarray
    default_g_kwh: float


def carbon_rates(
    fleet: pd.DataFrame, remarks: Remarks, estimate: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """CO2 in g/kWh of the main and auxiliary engines. A default SFC goes with the default C_F.

    With ``estimate``, a gas or alcohol without its SFC burns the same energy as the default does in oil.
    """
    main_fuel, aux_fuel = (_fuel(fleet, column, remarks) for column in ("fuel", "aux_fuel"))
    main = _Engines("main", "sfc_main_g_kwh", main_fuel, eexi.DEFAULT_SFC_MAIN_G_KWH)
    generators = _generator_fuel(fleet, main_fuel, aux_fuel, remarks)
    aux = _Engines("auxiliary", "sfc_aux_g_kwh", generators, eexi.DEFAULT_SFC_AUX_G_KWH)
    unnamed = np.isnan(by_text(fleet, "fuel", bool))
    certified = ~np.isnan(numbers(fleet, main.column)) | (
        ~np.isnan(numbers(fleet, aux.column)) & np.isnan(aux_fuel)
    )
    main_rate, aux_rate = (_rate(fleet, engines, remarks, estimate) for engines in (main, aux))
    remarks.assumed[f"no fuel named, so C_F {eexi.DEFAULT_CARBON_FACTOR}"] = certified & unnamed
    return _with_liquid(fleet, main, main_rate, aux, aux_rate, remarks)


def burns_only_oil(fleet: pd.DataFrame) -> np.ndarray:
    return ~_is_alternative(_fuel(fleet, "fuel", Remarks()))


def _named(text: str) -> list[int]:
    """A fuel that the ship is only ready for does not count."""
    text = _READY_FOR.sub(" ", text)
    if re.search(r"\b(ready|prepared|not|no)\b", text):
        return []
    return [place for place, form in enumerate(_SPELLINGS.values()) if re.search(rf"\b({form})\b", text)]


def _fuel(fleet: pd.DataFrame, column: str, remarks: Remarks) -> np.ndarray:
    """The gas or alcohol that a cell names, or else the oil with the most carbon."""

    def chosen(text: str) -> float:
        return max(
            _named(text), key=lambda place: (_NAMES[place] not in _OILS, _CARBON[place]), default=np.nan
        )

    fuel = by_text(fleet, column, chosen)
    text = f"{column} not one of {', '.join(_NAMES)}, so C_F {eexi.DEFAULT_CARBON_FACTOR}"
    unknown = (by_text(fleet, column, bool) == 1) & np.isnan(fuel)
    remarks.assumed[text] = remarks.doubts[f"{text}: name the one that is nearest"] = unknown
    return fuel


def _generator_fuel(
    fleet: pd.DataFrame, main: np.ndarray, stated: np.ndarray, remarks: Remarks
) -> np.ndarray:
    """Generators share the main engines' oil, but their gas or alcohol only if the SFC can be no oil's."""
    sfc, unsaid = numbers(fleet, "sfc_aux_g_kwh"), np.isnan(by_text(fleet, "aux_fuel", bool))
    thirsty = (sfc > _MOST_OIL_G_KWH) & (_of(_HEAT, main) < _HEAT[: len(_OILS)].min())
    apart = unsaid & _is_alternative(main) & ~thirsty & ~np.isnan(sfc)
    remarks.assumed["generators burn diesel, as no aux_fuel is named"] = apart
    remarks.assumed["generators burn the main fuel, as their SFC is no oil's"] = unsaid & thirsty
    shared = np.where(~_is_alternative(main) | thirsty, main, np.nan)
    return np.select([apart, unsaid & ~np.isnan(sfc)], [_DIESEL, shared], stated)


def _rate(fleet: pd.DataFrame, engines: _Engines, remarks: Remarks, estimate: bool) -> np.ndarray:
    sfc, heat, default = numbers(fleet, engines.column), _of(_HEAT, engines.fuel), eexi.DEFAULT_CARBON_FACTOR
    impossible = f"{engines.column} is too low for its fuel: give grams of that fuel, not of oil"
    remarks.gaps[impossible] = 3.6e6 / (sfc * heat) > _BEST_EFFICIENCY
    unrated = np.isnan(sfc) & _is_alternative(engines.fuel)
    if estimate:
        sfc = np.where(unrated, engines.default_g_kwh * eexi.CALORIFIC_VALUES_KJ_KG["hfo"] / heat, sfc)
        remarks.assumed[f"{engines.title} SFC with the energy of {engines.default_g_kwh:g} g/kWh of oil"] = (
            unrated
        )
    else:
        remarks.doubts[f"the fuel earns no credit without its consumption: give {engines.column}"] = unrated
    remarks.assumed[f"{engines.title} SFC {engines.default_g_kwh:g} g/kWh at C_F {default}"] = np.isnan(sfc)
    remarks.assumed[f"the fuel counts only once {engines.column} is given"] = np.isnan(sfc) & ~np.isnan(heat)
    return first_known(
        sfc * first_known(_of(_CARBON, engines.fuel), default), engines.default_g_kwh * default
    )


def _with_liquid(
    fleet: pd.DataFrame,
    main: _Engines,
    main_rate: np.ndarray,
    aux: _Engines,
    aux_rate: np.ndarray,
    remarks: Remarks,
) -> tuple[np.ndarray, np.ndarray]:
    """Dual fuel. Gas counts in full where it is half the energy aboard or more, else by its share."""
    pilot, liquid_sfc, share = (numbers(fleet, name) for name in _DUAL_FUEL_COLUMNS)
    named_oil = by_text(fleet, "fuel", lambda text: min(_named(text), default=np.nan))
    named_oil = np.where(named_oil < len(_OILS), named_oil, np.nan)
    liquid = _fuel(fleet, "liquid_fuel", remarks)
    described = ~np.isnan(first_known(pilot, liquid_sfc, share, liquid))
    gas = _is_alternative(main.fuel)
    called_dual = by_text(fleet, "fuel", lambda text: bool(re.search(r"dual|\bdf\b", text))) == 1
    either = gas & (called_dual | ~np.isnan(named_oil))
    remarks.doubts["the dual-fuel columns are not used: name the gas or alcohol in fuel"] = (
        described & ~gas & ~_is_alternative(aux.fuel)
    )
    remarks.doubts["dual fuel is judged on its oil: give gas_share_pct to count the gas"] = either & np.isnan(
        share
    )
    remarks.assumed["the named gas or alcohol is the primary fuel"] = gas & ~either & np.isnan(share)
    remarks.assumed["no pilot fuel"] = gas & np.isnan(pilot)
    on_gas = np.where(np.isnan(share), 1.0 - either, np.where(share >= 50, 1.0, share / 100))
    oil = _of(_CARBON, first_known(liquid, named_oil, _DIESEL))
    remarks.assumed["the liquid fuel is diesel"] = gas & described & np.isnan(first_known(liquid, named_oil))
    remarks.assumed[f"SFC on oil {main.default_g_kwh:g} g/kWh"] = gas & (on_gas < 1) & np.isnan(liquid_sfc)
    remarks.assumed["sfc_liquid_g_kwh is not used, as gas is the primary fuel"] = (
        gas & (on_gas == 1) & ~np.isnan(liquid_sfc)
    )

    def blended(engines: _Engines, rate: np.ndarray, on_oil: np.ndarray) -> np.ndarray:
        on_oil = first_known(on_oil, engines.default_g_kwh * eexi.DEFAULT_CARBON_FACTOR)
        blend = on_gas * (rate + np.nan_to_num(pilot) * oil) + (1 - on_gas) * on_oil
        return np.where(_is_alternative(engines.fuel), blend, rate)

    return blended(main, main_rate, liquid_sfc * oil), blended(aux, aux_rate, np.full(len(fleet), np.nan))


def _is_alternative(fuel: np.ndarray) -> np.ndarray:
    return fuel >= len(_OILS)


def _of(values: np.ndarray, fuel: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(fuel), np.nan, values[np.nan_to_num(fuel).astype(int)])
