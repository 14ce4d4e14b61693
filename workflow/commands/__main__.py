"""`python -m workflow.commands`, as the Makefile calls it."""

import argparse
import os
import sys
from pathlib import Path

from workflow.commands.build import build_and_list
from workflow.commands.engine import CommandError, Options
from workflow.support.environment import VARIANT_VARIABLE, told


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m workflow.commands")
    parser.add_argument("command", choices=["paper", "bundle", "report", "status", "diff", "trace"])
    parser.add_argument("--profile", default="local")
    parser.add_argument("--jobs", default="all")
    parser.add_argument("--draft", action="store_true")
    arguments = parser.parse_args()
    options = Options(
        arguments.profile, arguments.jobs, arguments.draft, variant=told(VARIANT_VARIABLE)
    )
    if not (options.jobs == "all" or (options.jobs.isdecimal() and int(options.jobs))):
        raise CommandError(
            f"error: JOBS must be a positive whole number or all, not {options.jobs!r}"
        )
    profiles = sorted(path.name for path in Path("workflow/profiles").iterdir())
    if options.profile not in profiles:
        raise CommandError(f"error: PROFILE must be among {', '.join(profiles)}")

    if arguments.command == "status":
        from workflow.commands.status import status  # A build need not wait for its imports.

        status(options)
    elif arguments.command == "diff":
        from workflow.commands.diff import diff  # Nor for pandas.

        diff(options, os.environ.get("KCOR_SINCE", ""))
    elif arguments.command == "trace":
        from workflow.commands.trace import trace

        trace(options, os.environ.get("KCOR_VALUE", ""))
    elif arguments.command == "report":
        from workflow.commands.report import report

        report(options)
    else:
        build_and_list(options, arguments.command)


try:
    main()
except CommandError as failure:
    sys.exit(str(failure))
except OSError as error:
    sys.exit(f"error: {error}")
except KeyboardInterrupt:
    sys.exit("Stopped.")
