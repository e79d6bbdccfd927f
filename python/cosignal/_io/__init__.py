"""Users' files, read into recordings."""

__all__: list[str] = []
