"""The coefficients' names, and the memory that their kernels need."""

from typing import Literal, TypeAlias, get_args

Method: TypeAlias = Literal["order", "order_symmetric", "pearson", "spearman", "kendall"]
ScanMethod: TypeAlias = Literal[Method, "biased"]

METHODS: tuple[str, ...] = get_args(Method)
SCAN_METHODS: tuple[str, ...] = get_args(ScanMethod)

# For printed results and pictures.
LABELS = {
    "order": "r_X",
    "order_symmetric": "symmetric r_X",
    "pearson": "Pearson's r",
    "spearman": "Spearman's rho",
    "kendall": "Kendall's tau",
    "biased": "biased correlation",
}

# A kernel's scratch for each sample of one signal, in float64 values.
SCRATCH = {"order": 3, "order_symmetric": 3.5, "pearson": 1, "spearman": 2, "kendall": 2, "biased": 1}
