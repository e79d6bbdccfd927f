"""Which signal leads, and by how much?"""

__all__: list[str] = []
