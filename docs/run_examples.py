"""Run the examples of the given pages in the current folder, where they leave their pictures."""

import doctest
import sys
from pathlib import Path

import matplotlib.pyplot as plt

for page in sys.argv[1:]:
    text = Path(page).read_text("utf-8")
    if "savefig" in text:
        exec(doctest.script_from_examples(text.replace("```", "\n")), {})
        plt.close("all")
