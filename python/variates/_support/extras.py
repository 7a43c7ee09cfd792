"""Importing what only an extra installs."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"variates.{extra} needs {module.partition('.')[0]}: install the extra with "
            f"pip install 'variates[{extra}]', or '.[{extra}]' in a checkout"
        ) from error
