import pytest

import polyfield as pf


@pytest.fixture(autouse=True)
def on_the_cpu_in_a_scratch_folder(tmp_path, monkeypatch):
    """The CPU's values are exact to float64. The tests of the GPU choose it themselves."""
    monkeypatch.chdir(tmp_path)
    pf.use("cpu")
