"""Watching a local Dask cluster."""

from distributed import SchedulerPlugin


class Tasks(SchedulerPlugin):
    name = "tasks"

    def __init__(self):
        self.submitted, self.finished = [], []

    def update_graph(self, scheduler, *, keys, **_):
        self.submitted += keys

    def transition(self, key, start, finish, *args, **_):
        if finish == "memory":
            self.finished.append(key)
