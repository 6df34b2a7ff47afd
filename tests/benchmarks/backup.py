"""A backup of many attachments, beside copying and hashing the same bytes.

`python -m tests.benchmarks.backup [MEGABYTES]`
"""

import hashlib
import os
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from api.app import create_app
from api.settings import Settings
from comparison.store.backup import write_backup
from comparison.store.files import replacing
from tests.support import crowd
from tests.support.clients import client_of
from tests.support.site import Site

SCAN_MB, SCANS_OF_A_LAB = 4, 50


def timed(work):
    wall, processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - processor


def main(megabytes, folder):
    app = create_app(Settings(database_url=f"sqlite:///{folder}/bidui.db", requests_per_minute=0))
    with closing(app.state.database) as database:
        site, count = Site(client_of(app), database), megabytes // SCAN_MB
        labs = crowd.add_labs(site, count // SCANS_OF_A_LAB + 1)
        home = crowd.open_comparison(site, labs, 1)
        for number in range(count):
            (scan := folder / f"{number}.pdf").write_bytes(os.urandom(SCAN_MB * 2**20))
            labs[number // SCANS_OF_A_LAB].post(home + "/attachments", files={"file": (scan.name, scan.read_bytes())})

        def copy():
            with replacing(folder / "copy") as target:
                for scan in folder.glob("*.pdf"):
                    content = scan.read_bytes()
                    hashlib.sha256(content)
                    target.write(content)

        def back_up():
            with replacing(folder / "backup.zip") as target:
                write_backup(database, target)

        floor, ours = timed(copy), timed(back_up)
    for kind, least, taken in zip(("clock", "processor"), floor, ours, strict=True):
        print(f"By the {kind}: backup {taken:.1f} s, copy and hash {least:.1f} s; {taken / least:.1f} times")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 1024, Path(scratch))
