"""A logger plugin that passes Snakemake's events to `workflow.commands`, as lines of JSON."""

import json
import logging
import os
from dataclasses import dataclass, field
from typing import Optional

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

FIELDS = {
    LogEvent.RUN_INFO: ("stats",),
    LogEvent.RESOURCES_INFO: ("cores", "nodes"),
    LogEvent.JOB_INFO: ("jobid", "rule_name", "input", "output", "log", "reason", "shellcmd"),
    LogEvent.JOB_FINISHED: ("job_id",),
    LogEvent.JOB_ERROR: ("jobid", "log", "rule_msg"),
    LogEvent.GROUP_ERROR: ("aux_logs",),
}


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    pipe: Optional[int] = field(default=None, metadata={"help": "A descriptor to write to."})  # noqa: UP045


class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        assert isinstance(self.settings, LogHandlerSettings) and self.settings.pipe
        self.pipe = os.fdopen(self.settings.pipe, "w", encoding="utf-8")

    def emit(self, record: logging.LogRecord) -> None:
        details = vars(record)
        if (kind := details.get("event")) in FIELDS:
            event = {kind: {name: details[name] for name in FIELDS[kind] if name in details}}
        elif record.levelno == logging.WARNING:
            event = {"warning": record.getMessage()}
        else:
            return
        print(json.dumps(event), file=self.pipe, flush=True)
