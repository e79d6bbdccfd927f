"""Is there a signal in this noise?"""

__all__: list[str] = []
