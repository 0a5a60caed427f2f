"""Run the command as `python -m timeflux_spatialssvep`."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="spatialssvep")
