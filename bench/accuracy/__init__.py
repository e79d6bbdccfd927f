"""False-alarm rates, coverage and power. The tests run quick, seeded versions of these."""
