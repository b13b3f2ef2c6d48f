"""Progress, the GIL, Ctrl+C, the device and forks."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import polyfield as pf

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
# A child that is still running after so many seconds has hung.
PATIENCE = 60

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no fork and no SIGINT")


def child(script):
    prelude = "import os, signal, threading, warnings\nimport polyfield as pf\n"
    environment = os.environ | {"PYTHONPATH": str(Path(pf.__file__).parents[1])}
    command = [sys.executable, "-u", "-c", prelude + textwrap.dedent(script)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


def rest_of_output(process):
    try:
        return process.communicate(timeout=PATIENCE)[0].splitlines()
    finally:
        process.kill()


def test_the_gpu_gives_the_exact_values_to_float32():
    pf.use("gpu")
    slab = pf.polygon(SQUARE, radius=1, degree=1).extrude(0, 4, radius=1, degree=1)
    assert_allclose(slab.eval([(2, 2, 2), (0, 0, 0), (0.5, 2, 4)]), [1, 1 / 8, 3 / 8], atol=1e-6)
    assert pf.adapter()
    pf.use("cpu")
    assert pf.adapter() is None
    pf.use(adapter="no such adapter")
    with pytest.raises(pf.Error, match="no adapter is named"):
        slab.eval([(0, 0, 0)])


def test_progress_comes_on_the_callers_thread():
    heard = []
    pf.polygon(SQUARE, radius=0.01).sample(
        (2048, 1024), progress=lambda *at: heard.append((*at, threading.current_thread()))
    )
    assert heard == [("sampling", share, threading.current_thread()) for share in (0, 0.5)]


def test_an_exception_from_progress_stops_the_job_and_keeps_the_old_file():
    Path("ball.stl").write_text("old")
    with pytest.raises(ZeroDivisionError):
        pf.sphere(2).save("ball.stl", cell=0.002, progress=lambda *_: 1 / 0)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("ball.stl", "old")]
    assert pf.sphere(2).eval((0, 0, 0)) == 1.5


def test_threads_can_share_a_shape():
    ball = pf.sphere(2) | pf.sphere(4)
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda x: ball.eval((x, 0, 0)), range(40)))
    assert_allclose(values, [2.5 - x for x in range(40)])


@posix_only
@pytest.mark.parametrize(
    "job",
    ["foam.mesh(cell=0.01)", "foam.render((8000, 8000))", "foam.offset(0.01).shell(0.01).shell(1)"],
    ids=["meshing", "rendering", "building"],
)
def test_ctrl_c_stops_a_job_while_other_threads_run(job):
    process = child(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        pf.use("cpu")
        warnings.simplefilter("ignore")
        foam = pf.formula("sin(9 * x) + sin(9 * y) + sin(9 * z)", (-2, -2, -2, 2, 2, 2))
        # This can print only if the job has let go of the GIL.
        threading.Timer(0.3, print, ["working"]).start()
        try:
            {job}
        except KeyboardInterrupt:
            print("stopped", pf.sphere(2).bounds[0])
    """)
    assert process.stdout.readline() == "working\n"
    process.send_signal(signal.SIGINT)
    assert rest_of_output(process) == ["stopped -1.0"]
    assert process.returncode == 0


@posix_only
def test_a_fork_works_on_the_cpu_once_a_gpu_is_open():
    Path("tile.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><rect width="4" height="2"/></svg>'
    )
    process = child("""
        ball = pf.sphere(2)
        points = [(0, 0, 0)] * 1000
        ball.eval(points)
        if os.fork() == 0:
            signal.alarm(50)
            with warnings.catch_warnings(record=True) as heard:
                print(ball.eval(points)[0], pf.adapter(), [one.message.kind for one in heard])
            print(pf.read("tile.svg", radius=0.1).info()["area"])
            pf.use("gpu")
            try:
                ball.eval(points)
            except pf.Error as error:
                print(error.kind)
            os._exit(0)
        else:
            print(os.wait()[1], ball.eval(points)[0])
    """)
    assert rest_of_output(process) == ["1.5 None ['fallback']", "8.0", "device", "0 1.5"]


@posix_only
def test_a_fork_during_a_job_refuses_to_work():
    process = child("""
        def fork(stage, share):
            if os.fork() == 0:
                signal.alarm(50)
                try:
                    pf.sphere(1)
                except pf.Error as error:
                    print(error)
                os._exit(0)
            os.wait()
            raise SystemExit

        pf.use("cpu")
        pf.sphere(2).mesh(cell=0.001, progress=fork)
    """)
    assert "was forked while polyfield was at work" in rest_of_output(process)[0]
