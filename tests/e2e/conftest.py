"""`make test`: the built program, driven as its users drive it."""
import pytest

from support import PLUGINS

pytest_plugins = PLUGINS
pytest.register_assert_rewrite(*pytest_plugins)
