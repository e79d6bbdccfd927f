"""The papers' signals and models, with known answers."""

from importlib import import_module as _import_module
from pathlib import Path as _Path

for _file in sorted(_Path(__file__).parent.glob("_[a-z]*.py")):
    _module = _import_module(f"{__name__}.{_file.stem}")
    globals().update({_n: _v for _n, _v in vars(_module).items() if getattr(_v, "__module__", "") == _module.__name__})
