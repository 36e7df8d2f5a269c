"""Runs a line-independent Relam script over the parts of some files, with Spark's `pipe`.

It prints what `relam run SCRIPT INPUT...` would, or refuses. See docs/spark.md.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple, NoReturn

REFUSED, BAD_USAGE, RUN_FAILED = 1, 2, 3
MARK = "\ufeff"
COMPRESSED_OR_UTF16 = (b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xff\xfe", b"\xfe\xff")

# `pipe` gives only lines of standard output. So this ends the last line, whether or not the
# script did, and adds one that holds the exit status, then standard error in hexadecimal.
WRAPPER = r"""
cd "$1" && shift && errors=$(mktemp) || exit
trap 'rm -f "$errors"' EXIT
"$@" 2> "$errors"
printf '\n%d ' $?
od -An -v -tx1 "$errors" | tr -d '\n'
"""


class Part(NamedTuple):
    """Whole lines of one file. Hadoop's reader would also split at CR, and hide invalid bytes."""

    path: Path
    start: int
    end: int

    def text(self) -> str:
        with self.path.open("rb") as file:
            file.seek(self.start)
            return file.read(self.end - self.start).decode()

    def fault(self) -> str | None:
        try:
            self.text()
        except UnicodeDecodeError as error:
            return f"{self.path}: invalid UTF-8 at offset {self.start + error.start}"
        return None

    def lines(self) -> list[str]:
        """What Relam reads as this part's lines, once `pipe` has put a line feed after each."""
        text = self.text().removeprefix(MARK if self.start == 0 else "")
        if text.endswith("\r"):
            text += "\r"  # A file's last CR is text, and must not become half of a CRLF.
        # Relam drops one mark, and then takes nothing else for a mark or a format's signature.
        return (MARK + text).removesuffix("\n").split("\n") if text else []


class Result(NamedTuple):
    status: int
    printed: bytes
    errors: bytes


def stop(status: int, message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)


def succeed(command: list[str]) -> subprocess.CompletedProcess[bytes]:
    """Runs Relam here, and passes on its message and status if it fails."""
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if ended.returncode != 0:
        sys.stderr.buffer.write(ended.stderr)
        sys.exit(ended.returncode)
    return ended


def prove_independent(relam: str, script: list[str]) -> bytes:
    """Gives the checker's warnings, which the run of every part repeats."""
    warnings = succeed([relam, "check", *script]).stderr
    report = json.loads(succeed([relam, "check", "--types", "--json", *script]).stdout.splitlines()[-1])
    if not report["line_independent"]:
        stop(REFUSED, f"{report['file']} is not line-independent: {report['reason']}")
    return warnings


def parts_of(relam: str, path: Path, size: int) -> Iterator[Part]:
    """At least one, since a script can fail on an empty input."""
    with path.open("rb") as file:
        if file.read(4).startswith(COMPRESSED_OR_UTF16):
            stop(BAD_USAGE, f"{path} is compressed or in UTF-16, so it cannot be cut; convert it to plain UTF-8")
        # Relam judges a file by its start, and refuses binary formats and lines that end in CR alone.
        succeed([relam, "run", "-e", "for _ in lines() { break }", str(path)])
        start, length = 0, path.stat().st_size
        while start + size < length:
            file.seek(start + size - 1)
            file.readline()
            if file.tell() >= length:
                break
            yield Part(path, start, file.tell())
            start = file.tell()
        yield Part(path, start, length)


def read(parts: Iterable[Part]) -> list[str]:
    # Not lazily: `pipe` reads on a thread of its own, where an error would leave the script waiting.
    return [line for part in parts for line in part.lines()]


def gather(piped: Iterable[str]) -> list[Result]:
    *lines, last = piped
    status, _, errors = last.partition(" ")
    return [Result(int(status), "\n".join(lines).encode(), bytes.fromhex(errors))]


def run(master: str, command: list[str], parts: list[Part], warnings: bytes, out: BinaryIO) -> int:
    try:
        from pyspark import SparkConf, SparkContext, StorageLevel  # type: ignore[import-not-found, unused-ignore]
    except ImportError:
        stop(BAD_USAGE, "pyspark is not installed; run `pip install pyspark`")

    environment = dict(os.environ)  # `pipe` would give `env(…)` an empty one.
    conf = SparkConf().setMaster(master).setAppName("relam").set("spark.log.level", "ERROR")
    conf.set("spark.ui.enabled", "false").set("spark.ui.showConsoleProgress", "false")
    if master.startswith("local"):
        os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    with SparkContext(conf=conf) as spark:
        spread = spark.parallelize(parts, len(parts))
        for fault in filter(None, spread.map(Part.fault).collect()):
            stop(RUN_FAILED, fault)
        wrapped = shlex.join(["/bin/sh", "-c", WRAPPER, "sh", os.getcwd(), *command])
        results = spread.mapPartitions(read).pipe(wrapped, environment, checkCode=True).mapPartitions(gather)
        # Run all the parts at once, then fetch them in order, one at a time.
        results.persist(StorageLevel.DISK_ONLY).count()
        sys.stderr.buffer.write(warnings)
        for part, result in zip(parts, results.toLocalIterator(), strict=True):
            out.write(result.printed)
            out.flush()
            sys.stderr.buffer.write(result.errors.removeprefix(warnings))
            if result.status != 0:
                print(f"note: <stdin> is the part of {part.path} from offset {part.start}", file=sys.stderr)
                return int(result.status)
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("script", type=Path)
    parser.add_argument("inputs", type=Path, nargs="+", metavar="input")
    parser.add_argument("--arg", action="append", default=[], metavar="NAME=TEXT", help="as for `relam run`")
    parser.add_argument("--type", action="append", default=[], metavar="Name=REGEX", help="as for `relam run`")
    parser.add_argument("--relam", default="relam", metavar="PATH", help="the command, if it is not on PATH")
    parser.add_argument("--master", default="local-cluster[2,1,1024]", metavar="URL", help="default: %(default)s")
    parser.add_argument("--part-bytes", type=int, default=32 << 20, metavar="N", help="default: %(default)s")
    given = parser.parse_intermixed_args()
    if given.part_bytes < 1:
        parser.error("--part-bytes must be at least 1")
    relam = os.path.abspath(shutil.which(given.relam) or stop(BAD_USAGE, f"cannot find the command {given.relam}"))
    for path in [given.script, *given.inputs]:
        if str(path) == "-" or not path.is_file():
            stop(BAD_USAGE, f"{path} is not a regular file, which every machine could read")

    script = [*(f"--type={it}" for it in given.type), "--", str(given.script)]
    warnings = prove_independent(relam, script)
    command = [relam, "run", "--jobs=1", *(f"--arg={it}" for it in given.arg), *script]
    try:
        parts = [part for path in given.inputs for part in parts_of(relam, path.resolve(), given.part_bytes)]
        # The JVM inherits standard output, and must add nothing to the script's.
        with os.fdopen(os.dup(1), "wb") as out:
            os.dup2(2, 1)
            return run(given.master, command, parts, warnings, out)
    except BrokenPipeError:
        return 0
    except OSError as error:
        stop(BAD_USAGE, str(error))


if __name__ == "__main__":
    sys.exit(main())
