"""Speed against peers. Each module has `cases()`, which yields the rows of the table."""
