"""A logger plugin that prints each record as a line of JSON, for `workflow.commands` to read."""

import json
import logging
import sys

from snakemake_interface_logger_plugins.base import LogHandlerBase

# Sets a record apart from what jobs print.
MARK = "\x1e"
FIELDS = ("event", "stats", "jobid", "job_id", "rule_name", "rule_msg", "log")
DRY_RUN_FIELDS = ("input", "output", "reason", "shellcmd")


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = needs_rulegraph = has_filter = has_formatter = False

    def emit(self, record: logging.LogRecord) -> None:
        names = FIELDS + DRY_RUN_FIELDS * self.common_settings.dryrun
        event = {name: getattr(record, name) for name in names if hasattr(record, name)}
        event |= {"level": record.levelname, "text": self.format(record)}
        sys.stdout.write(f"{MARK}{json.dumps(event)}\n")
        sys.stdout.flush()
