"""`make test-acceptance`: whole sessions and many rooms, too long for `make test`."""
import pytest

from support import PLUGINS

pytest_plugins = PLUGINS
pytest.register_assert_rewrite(*pytest_plugins)
