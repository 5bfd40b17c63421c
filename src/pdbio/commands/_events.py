"""A logger plugin for Snakemake, which keeps what `pdbio run` needs to know of a run's events."""

import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry


@dataclass
class Events:
    on_first_job: Callable[[], None]
    is_a_run: bool = False  # and not, say, --unlock or --lint
    has_started_jobs: bool = False
    done: int = 0
    total: int = 0
    doing: str = ""
    failed_logs: dict[int, list[str]] = field(default_factory=dict)  # by the job's number
    errors: list[tuple[str, str]] = field(default_factory=list)  # the exception's name, and Snakemake's text

    def add(self, record: logging.LogRecord) -> None:
        facts = vars(record)
        match facts.get("event"):
            case LogEvent.WORKFLOW_STARTED:
                self.is_a_run = True
            case LogEvent.RUN_INFO:
                self.total = facts["stats"]["total"]
            case LogEvent.PROGRESS:
                self.done, self.total = facts["done"], facts["total"]
            case LogEvent.JOB_INFO:
                self.doing = facts["rule_name"].replace("_", " ")
                if not self.has_started_jobs:
                    self.on_first_job()
                    self.has_started_jobs = True
            case LogEvent.JOB_ERROR:
                self.failed_logs[facts["jobid"]] = facts["log"]
            case LogEvent.JOB_FINISHED:
                self.failed_logs.pop(facts["job_id"], None)  # a retry has mended it
            case LogEvent.ERROR:
                self.errors.append((facts.get("exception", ""), record.getMessage()))


class LogHandler(LogHandlerBase):
    """Snakemake looks for this name. It writes nothing, so Snakemake goes on writing its own log."""

    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True
    events: ClassVar[Events]

    def emit(self, record: logging.LogRecord) -> None:
        self.events.add(record)


def logger_words(events: Events) -> list[str]:
    """The arguments with which Snakemake, in this process, reports to `events`."""
    LogHandler.events = events
    registry = LoggerPluginRegistry()
    registry.register_plugin(f"{registry.module_prefix}pdbio", sys.modules[__name__])
    return ["--logger", "pdbio"]
