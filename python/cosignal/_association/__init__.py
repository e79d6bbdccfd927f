"""How strongly are two signals associated?"""

__all__: list[str] = []
