"""Hints to the operating system take effect, and do no harm."""

import os
import platform
import subprocess
import sys

import pytest

from geowind._system import release_from_memory

PAGES_CLEARED = """
import resource, sys
from geowind.study.maps._cluster import _call
import pickle
def work():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        bytearray(1_000_000)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
print(work(), _call(work, pickle.dumps(())))
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc has the setting")
def test_a_task_reuses_freed_memory_in_a_worker_as_dask_starts_it():
    variables = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    printed = subprocess.check_output([sys.executable, "-c", PAGES_CLEARED], env=variables)
    plain, as_task = map(int, printed.split())
    assert as_task < plain / 10


def test_a_released_file_keeps_its_bytes_and_a_missing_one_is_no_fault(tmp_path):
    path, content = tmp_path / "layer.tif", os.urandom(1_000_000)
    release_from_memory(path)
    assert not path.exists()
    path.write_bytes(content)
    release_from_memory(path)
    assert path.read_bytes() == content
