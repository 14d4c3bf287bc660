"""Name the extra that a part of the package needs, in place of a bare failed import."""

from importlib.util import find_spec


def require(extra: str, *modules: str) -> None:
    """Raise unless every module is installed. None of them is imported."""
    if missing := [name for name in modules if find_spec(name) is None]:
        raise ModuleNotFoundError(
            f"This part of bcorrca needs {', '.join(missing)}. Install the `{extra}` extra: in a "
            f'clone of the repository, pip install ".[{extra}]". For everything that the chapters '
            'need, pip install ".[book]".',
            name=missing[0],
        )
