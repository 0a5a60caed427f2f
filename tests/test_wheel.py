import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from running import Running

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = {"timeflux_spatialssvep": "", "graphs": "timeflux_spatialssvep/"}
SHIPPED["apps"] = SHIPPED["graphs"]
AS_ON_WINDOWS = """
import multiprocessing
from timeflux_spatialssvep.cli import main
multiprocessing.set_start_method("spawn")
main()
"""


def test_the_wheel_holds_everything_and_runs_the_demo_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in SHIPPED:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {
        prefix + path.relative_to(source).as_posix()
        for folder, prefix in SHIPPED.items()
        for path in (source / folder).rglob("*.*")
    }
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        assert not expected - set(wheel.namelist())
        wheel.extractall(site)
    # A change that only the installed copy has.
    page = site / "timeflux_spatialssvep" / "graphs" / "parts" / "stage.yaml"
    page.write_text(page.read_text("utf-8").replace("{{ TOKEN }}", "from-the-wheel"), "utf-8")
    command = [sys.executable, "-c", AS_ON_WINDOWS, "demo", "--no-browser"]
    with Running(command, tmp_path, PYTHONPATH=site) as demo:
        demo.logged("/dial/?token=from-the-wheel")
        demo.logged("Decoder ready")
