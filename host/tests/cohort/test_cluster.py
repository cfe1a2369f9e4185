"""Dask clusters that cannot do the work are refused in words."""

import subprocess
import sys

import pytest

from beltline import BeltlineError
from beltline.cohort import workers

distributed = pytest.importorskip("distributed")

WORKER_WITHOUT_BELTLINE = """
import asyncio, sys
sys.modules["beltline"] = None
from distributed import Worker

async def serve():
    async with Worker(
        sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory=sys.argv[2]
    ) as worker:
        await worker.finished()

asyncio.run(serve())
"""


@pytest.fixture
def address(tmp_path):
    with distributed.LocalCluster(
        n_workers=0,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    ) as cluster:
        yield cluster.scheduler_address


def test_a_scheduler_without_workers_says_that_it_waits_and_gives_up(address, monkeypatch, capsys):
    monkeypatch.setattr(workers, "_WORKERS_S", 0.2)
    with pytest.raises(BeltlineError, match="has no workers: start some"):
        list(workers.on_cluster([], address))
    assert "Waiting up to" in capsys.readouterr().err


def test_a_worker_without_beltline_is_named(address, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_WORKERS_S", 120)
    command = [sys.executable, "-c", WORKER_WITHOUT_BELTLINE, address, str(tmp_path)]
    with subprocess.Popen(command) as worker:
        try:
            with pytest.raises(BeltlineError, match=r"worker tcp://.* has no Beltline: install"):
                list(workers.on_cluster([], address))
        finally:
            worker.kill()
