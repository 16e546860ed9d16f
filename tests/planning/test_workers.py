"""Fleets and simulations on other executors, among them a Dask cluster of local processes on loopback."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import pytest

from selmaint import ProblemError, example, simulate, solve, solve_fleet

FLEET = [example("paper-4"), "no problem", example("waterworks")]


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        yield client


def check_fleet(executor):
    first, bad, last = solve_fleet(FLEET, executor=executor)
    assert (first.actions, last.actions) == (solve(FLEET[0]).actions, solve(FLEET[2]).actions)
    assert isinstance(bad, ProblemError)


def test_local_threads():
    check_fleet(None)


def test_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        check_fleet(pool)
        assert simulate(FLEET[2], runs=5, executor=pool) == simulate(FLEET[2], runs=5)


def test_dask(client, run):
    check_fleet(client)
    study = ("simulate", "paper-28s", "--json")
    assert run(*study, "--scheduler", client.scheduler.address) == run(*study)


def test_losing_a_dask_worker_changes_nothing(client, tmp_path):
    def policy(now):
        try:
            (tmp_path / "lost").touch(exist_ok=False)
        except FileExistsError:
            return solve(now)
        os._exit(1)

    survived = simulate(FLEET[0], cycles=5, runs=4, policy=policy, executor=client)
    assert (tmp_path / "lost").exists()
    assert survived == simulate(FLEET[0], cycles=5, runs=4, policy=policy)
