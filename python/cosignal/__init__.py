"""How biosignals move together, which one leads, and whether a signal is more than noise."""

from importlib import import_module

from cosignal._association import *
from cosignal._association.hurst import hurst as hurst
from cosignal._association.rho import estimate_rho as estimate_rho
from cosignal._association.significance import correlation_test as correlation_test
from cosignal._build_info import BuildInfo as BuildInfo
from cosignal._build_info import build_info as build_info
from cosignal._delay import *
from cosignal._detection import *
from cosignal._io import *
from cosignal._synchrony import *
from cosignal._warnings import *


def __getattr__(name: str) -> object:
    if name in ("atrial", "cohort", "heart", "seizure", "simulate"):
        return import_module(f"cosignal.{name}")
    raise AttributeError(f"module 'cosignal' has no attribute {name!r}")
