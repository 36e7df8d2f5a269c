"""A stand-in for the little of Spark that the example uses. Its `pipe` loses what the real one does."""

import shlex
import subprocess
from contextlib import AbstractContextManager


class StorageLevel:
    DISK_ONLY = None


class SparkConf:
    def set(self, *_):
        return self

    setMaster = setAppName = set


class SparkContext(AbstractContextManager):
    def __init__(self, conf):
        pass

    def __exit__(self, *_):
        pass

    def parallelize(self, items, count):
        assert count == len(items)
        return Rdd([[item] for item in items])


class Rdd:
    def __init__(self, partitions):
        self.partitions = partitions

    def mapPartitions(self, function):
        return Rdd([list(function(iter(partition))) for partition in self.partitions])

    def map(self, function):
        return self.mapPartitions(lambda items: map(function, items))

    def pipe(self, command, env, checkCode):
        def through(lines):
            fed = "".join(line.rstrip("\n") + "\n" for line in lines).encode()
            ended = subprocess.run(
                shlex.split(command), input=fed, env=env, cwd="/", stdout=subprocess.PIPE, check=checkCode
            )
            return ended.stdout.decode().removesuffix("\n").split("\n")

        return self.mapPartitions(through)

    def persist(self, _):
        return self

    def collect(self):
        return [item for partition in self.partitions for item in partition]

    def count(self):
        return len(self.collect())

    toLocalIterator = collect
