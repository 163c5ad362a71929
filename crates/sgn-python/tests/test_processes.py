"""Interrupts, threads, forks and a cluster that loses a worker."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from distributed import Client, LocalCluster

import sgn_elastic as sgn

TASKS = Path("/proc/self/task")
on_linux = pytest.mark.skipif(not TASKS.exists(), reason="it counts threads as Linux lists them")


def thread_ids() -> set[str]:
    return set(os.listdir(TASKS))


def peak_of(problem: sgn.Problem) -> float | None:
    return sgn.solve(problem, 1e-6, threads=1).peak_stress.von_mises


def exact_peak(bore: float) -> float:
    """Lamé's von Mises stress at the bore of the ring."""
    mean = 3 * bore**2 / (4 - bore**2)
    return float(((0.4 * mean) ** 2 + 3 * (mean + 3) ** 2) ** 0.5)


@on_linux
def test_a_solve_leaves_python_running_and_stops_at_an_interrupt(ring: dict[str, Any]) -> None:
    # A process that a shell starts in the background ignores interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    problem = sgn.Problem.example("perforated-1024")
    before, started = thread_ids(), set[str]()

    def interrupt() -> None:
        # This runs only if the solve has released the GIL.
        while len(started) < 3:
            started.update(thread_ids() - before - {str(threading.get_native_id())})
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt, daemon=True).start()
        sgn.solve(problem, threads=3)
    # The bound only keeps a failure from hanging.
    for _ in range(6000):
        if not started & thread_ids():
            break
        time.sleep(0.01)
    assert (len(started), started & thread_ids()) == (3, set())
    assert peak_of(sgn.Problem(ring)) == pytest.approx(exact_peak(1), rel=1e-4)


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_solves_too(ring: dict[str, Any]) -> None:
    problem = sgn.Problem(ring)
    expected = peak_of(problem)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(peak_of, problem).result(timeout=120) == expected


def test_a_sweep_survives_a_refused_design_and_a_killed_worker(
    ring: dict[str, Any], tmp_path: Path
) -> None:
    problem, death = sgn.Problem(ring), tmp_path / "death"

    def design(bore: float) -> sgn.Solution:
        solution = sgn.solve(problem.with_parameters(bore=bore), 1e-6, threads=1)
        if bore == 1 and not death.exists():
            death.touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return solution

    # The bore of radius 2 lies on the rim.
    bores = [0.25, 0.5, 2, 0.75, 1, 1.25, 1.5]
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        for bore, future in zip(bores, client.map(design, bores), strict=True):
            if bore == 2:
                with pytest.raises(sgn.InputError, match="the mapping"):
                    future.result(timeout=120)
                continue
            solution = future.result(timeout=120)
            assert solution.parameters == {"bore": bore}
            assert solution.peak_stress.von_mises == pytest.approx(exact_peak(bore), rel=1e-4)
    assert death.exists()
