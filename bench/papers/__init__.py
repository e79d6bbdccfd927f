"""The papers' experiments, rerun, with our values beside theirs."""
