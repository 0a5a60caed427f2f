"""Run `spatialssvep` within the test's own process."""

import json
import os
import sys
from unittest import mock

from click.testing import CliRunner

from timeflux_spatialssvep.cli import main


def command(*arguments):
    """Return the output of a command that must succeed. `graph` sets variables and the path."""
    with mock.patch.dict(os.environ), mock.patch.object(sys, "path", list(sys.path)):
        result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.stdout
