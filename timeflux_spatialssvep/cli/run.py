"""`spatialssvep run`."""

from typing import Any

import click

from ._launch import launch
from ._request import request_options, understand


@click.command("run")
@request_options
def command(debug: bool, **given: Any) -> None:
    """Run an app, a study, a graph file or a paradigm file until Ctrl-C.

    The apps are dial, navigation, rings, covert_sides, covert_dots, board, speller and timing,
    which read the simulator by default, and external, which reads LSL and has no stimulus of its
    own. The shipped studies are dial_paper, navigation_paper and two_frequencies.
    """
    request = understand(**given)
    launch(request.graph, request.settings, debug, request.typed)
