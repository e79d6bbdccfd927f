"""How biosignals move together, which one leads, and whether a signal is more than noise."""

import importlib as _importlib
import typing as _typing

from cosignal import _core

__version__ = _core.version

if _typing.TYPE_CHECKING:
    from cosignal import atrial, cohort, heart, seizure, simulate
    from cosignal._association import (
        CorrelationTest,
        CrossCorrelation,
        correlation,
        correlation_matrix,
        correlation_test,
        cross_correlation,
        estimate_rho,
        hurst,
    )
    from cosignal._build_info import BuildInfo, build_info
    from cosignal._delay import (
        Autocorrelation,
        KalmanWhitener,
        PartialAutocorrelation,
        Whitened,
        WhitenedDelay,
        autocorrelation,
        pacf,
        whiten,
        whitened_delay,
    )
    from cosignal._detection import SurrogateTest, curve_length, higuchi_fd, katz_fd, surrogate_test, surrogates
    from cosignal._io import Annotation, Channel, Recording, Timeline, read, read_seizures, read_timeline
    from cosignal._synchrony import (
        BandSignals,
        BandSynchrony,
        Decomposition,
        Instantaneous,
        SynchronyStream,
        band_synchrony,
        emd,
        hilbert_huang,
        instantaneous,
        phase_coherence,
    )
    from cosignal._warnings import (
        ConstantSignalWarning,
        ConvergenceWarning,
        CosignalWarning,
        FileWarning,
        MissingDataWarning,
    )
else:
    _APPLICATIONS = ("atrial", "cohort", "heart", "seizure", "simulate")
    _TOPICS = ("_warnings", "_build_info", "_association", "_delay", "_detection", "_synchrony", "_io")

    # Each name loads on first use, which keeps the import short.
    def __getattr__(name: str) -> object:
        if name in _APPLICATIONS:
            return _importlib.import_module(f"cosignal.{name}")
        if name not in __all__:
            raise AttributeError(f"module 'cosignal' has no attribute {name!r}")
        topics = (_importlib.import_module(f"cosignal.{topic}") for topic in _TOPICS)
        globals()[name] = next(getattr(topic, name) for topic in topics if hasattr(topic, name))
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "Annotation",
    "Autocorrelation",
    "BandSignals",
    "BandSynchrony",
    "BuildInfo",
    "Channel",
    "ConstantSignalWarning",
    "ConvergenceWarning",
    "CorrelationTest",
    "CosignalWarning",
    "CrossCorrelation",
    "Decomposition",
    "FileWarning",
    "Instantaneous",
    "KalmanWhitener",
    "MissingDataWarning",
    "PartialAutocorrelation",
    "Recording",
    "SurrogateTest",
    "SynchronyStream",
    "Timeline",
    "Whitened",
    "WhitenedDelay",
    "atrial",
    "autocorrelation",
    "band_synchrony",
    "build_info",
    "cohort",
    "correlation",
    "correlation_matrix",
    "correlation_test",
    "cross_correlation",
    "curve_length",
    "emd",
    "estimate_rho",
    "heart",
    "higuchi_fd",
    "hilbert_huang",
    "hurst",
    "instantaneous",
    "katz_fd",
    "pacf",
    "phase_coherence",
    "read",
    "read_seizures",
    "read_timeline",
    "seizure",
    "simulate",
    "surrogate_test",
    "surrogates",
    "whiten",
    "whitened_delay",
]
