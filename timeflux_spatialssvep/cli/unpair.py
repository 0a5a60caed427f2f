"""`spatialssvep unpair`."""

import click

from ..web.pairing import revoke, token_path


@click.command("unpair")
def command() -> None:
    """Revoke the token of every paired tablet, at once."""
    try:
        revoked = revoke()
    except OSError as error:
        raise ValueError(
            f"the tablets are still paired, as '{token_path()}' cannot be replaced: "
            f"{error.strerror}."
        ) from None
    if revoked:
        click.echo(
            "Every tablet is unpaired. A run under way cuts off its pages within a second or two, "
            "and prints a new link.\nA run that was given its own TOKEN is not affected."
        )
    else:
        click.echo("No tablet is paired. `--lan` prints the link that pairs one.")
