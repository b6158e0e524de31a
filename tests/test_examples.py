"""The scripts in examples/ run, and give what they say."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from xlcva.templates.paper import printed

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_first_gives_the_papers_printed_figures():
    table = runpy.run_path(EXAMPLES / "paper_table_2.py")["table_2"]()
    for number, rows in printed.CVA.items():
        for (method, _, step), figures in zip(printed.METHODS, rows, strict=True):
            if step is None:
                assert table.loc[number, method].round().tolist() == list(figures)


@pytest.mark.slow
def test_the_second_prices_a_desk_and_draws_it(tmp_path):
    said = subprocess.check_output(
        [sys.executable, EXAMPLES / "desk_from_frames.py"], cwd=tmp_path, text=True
    )
    assert "Acme ISDA" in said and (tmp_path / "exposure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_third_passes_under_pytest():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", EXAMPLES / "test_workbook.py"]
    assert "4 passed" in subprocess.check_output(command, text=True)
