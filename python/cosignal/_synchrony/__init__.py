"""Are brain regions synchronising?"""

__all__: list[str] = []
