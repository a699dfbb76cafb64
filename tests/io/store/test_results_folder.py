"""Two runs at once, a run that is killed, and folders that colleagues share."""

import errno
import hashlib
import os
import signal
import stat
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from geowind import OutputError
from geowind.io.store._output import locked_folder, writing, writing_folder
from tests.io.store.test_output import NEW, OLD, publish, visible

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX permissions")
THIRD = {"a.txt": "third a", "d.txt": "third d"}


def hidden(folder):
    return sorted(path.name for path in folder.rglob(".*"))


def killed_at(step, action):
    """Run an action in a process that is killed before its `step`th change to any folder.

    Returns whether it got that far.
    """
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    steps = count()

    def fatal(change):
        def counted(*arguments, **options):
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return change(*arguments, **options)

        return counted

    status = 1
    try:
        for name in ("replace", "unlink", "rmdir", "mkdir"):
            setattr(os, name, fatal(getattr(os, name)))
        action()
        status = 0
    finally:
        os._exit(status)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [OLD, {}], ids=["second run", "first run"])
def test_a_kill_at_any_point_leaves_one_whole_run_for_the_next(tmp_path, earlier):
    outcomes = []
    for step in count():
        folder = tmp_path / str(step)
        if earlier:
            publish(folder, earlier)
        if not killed_at(step, lambda folder=folder: publish(folder, NEW)):
            break
        left = visible(folder).items()
        assert left <= earlier.items() or left <= NEW.items(), "files of two runs"
        with locked_folder(folder):
            outcomes.append(visible(folder))
        publish(folder, THIRD)
        assert (visible(folder), hidden(folder)) == (THIRD, [".geowind-files"])
    undone = outcomes.count(earlier)
    assert 0 < undone < len(outcomes)
    assert outcomes == [earlier] * undone + [NEW] * (len(outcomes) - undone)


def write_pair(folder, name, text):
    with writing(folder / f"{name}.shp", [".shp"]) as path:
        path.write_text(text)
        path.with_suffix(".dbf").write_text(text)


@pytest.mark.slow
def test_a_kill_while_a_file_and_its_sidecar_are_written(tmp_path):
    for step in count():
        write_pair(folder := tmp_path / str(step), "a", "old")
        if not killed_at(step, lambda folder=folder: write_pair(folder, "a", "new")):
            break
        write_pair(folder, "b", "other")
        found = visible(folder)
        assert found["a.shp"] == found["a.dbf"]
        assert hidden(folder) == []
    assert step > 4


@pytest.mark.slow
def test_what_the_user_puts_there_after_a_kill_stays(tmp_path):
    for step in count(step=3):
        publish(folder := tmp_path / str(step), OLD)
        if not killed_at(step, lambda folder=folder: publish(folder, NEW)):
            break
        (folder / "a.txt").write_text("mine")
        publish(folder, THIRD)
        assert visible(folder) == THIRD | {"a.edited.txt": "mine"}


def test_what_a_killed_run_of_version_0_1_left(tmp_path):
    publish(tmp_path, OLD)
    for name in (".writing-k3_x9q0a", ".earlier-0b8zz_1c", ".writing-my-thesis"):
        (tmp_path / name).mkdir()
    (tmp_path / ".geowind-files").rename(tmp_path / ".earlier-0b8zz_1c" / "0-.geowind-files")
    publish(tmp_path, NEW)
    assert visible(tmp_path) == NEW
    assert hidden(tmp_path) == [".geowind-files", ".writing-my-thesis"]


def test_a_second_run_is_refused_while_the_first_writes(tmp_path):
    with writing_folder(tmp_path) as staging, ThreadPoolExecutor() as others:
        (staging / "first.txt").write_text("first")
        with pytest.raises(OutputError, match="Another run is writing to"):
            others.submit(publish, tmp_path, NEW).result()
        others.submit(write_pair, tmp_path, "a", "beside").result()
    assert visible(tmp_path) == {"first.txt": "first", "a.shp": "beside", "a.dbf": "beside"}
    assert hidden(tmp_path) == [".geowind-files"]


def test_runs_that_race_leave_the_files_of_one(tmp_path):
    runs = [{"all.txt": str(n), f"{n}.txt": str(n)} for n in range(4)]
    start = threading.Barrier(len(runs))

    def race(files):
        start.wait()
        for _ in range(20):
            try:
                publish(tmp_path, files)
            except OutputError as error:
                if "Another run" not in str(error):
                    raise

    with ThreadPoolExecutor(len(runs)) as pool:
        list(pool.map(race, runs))
    assert visible(tmp_path) in runs


def test_a_run_that_fails_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), locked_folder(tmp_path / "new" / "results"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_a_drive_without_locks_is_written_to(tmp_path, monkeypatch):
    def refuse(handle, operation):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    publish(tmp_path, OLD)
    publish(tmp_path, NEW)
    assert (visible(tmp_path), hidden(tmp_path)) == (NEW, [".geowind-files"])


def test_files_are_made_in_a_folder_with_the_usual_rights(tmp_path):
    # On Windows a file keeps the rights of the folder that it was made in, wherever it is moved.
    (usual := tmp_path / "usual").mkdir()
    with writing_folder(tmp_path) as staging, writing(tmp_path / "a.csv", [".csv"]) as path:
        path.touch()
        folders = [staging, staging.parent, path.parent, path.parent.parent]
        assert {stat.S_IMODE(Path.stat(each).st_mode) for each in [usual, *folders]} == {
            stat.S_IMODE(usual.stat().st_mode)
        }


def test_a_list_of_half_sha256_sums_still_tells_edited_files_from_others(tmp_path):
    for name in ("same.txt", "changed.txt"):
        (tmp_path / name).write_text(name)
    half = hashlib.sha256(b"same.txt").hexdigest()[:32]
    (tmp_path / ".geowind-files").write_text(f"same.txt\t{half}\nchanged.txt\t{half}\n")
    publish(tmp_path, {"same.txt": "new", "changed.txt": "new"})
    assert sorted(visible(tmp_path)) == ["changed.edited.txt", "changed.txt", "same.txt"]
