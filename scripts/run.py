"""Run one job: `python -m scripts.run MODULE.FUNCTION JSON --read FILE... --write FILE...`."""

import gc
import sys

from scripts.handover import run_on_server


def run(words: list[str]) -> None:
    # Imported here, since a job that is handed over needs none of this.
    import argparse
    import json
    from importlib import import_module
    from pathlib import Path

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script")
    parser.add_argument("params", type=json.loads)
    parser.add_argument("--code", default="", help="a hash of the source that it runs")
    parser.add_argument("--read", type=Path, nargs="*", default=[])
    parser.add_argument("--write", type=Path, nargs="+", required=True)
    arguments = parser.parse_args(words)

    # Most jobs are short, and scanning the imported modules for garbage is a fifth of their time.
    gc.disable()
    from kcor.core.errors import InputError
    from kcor.core.files import replacing
    from scripts.job import Job
    from scripts.variant_reuse import Receipt

    module, _, function = arguments.script.rpartition(".")
    script = getattr(import_module(f"scripts.{module}"), function)
    gc.freeze()
    gc.enable()
    try:
        given = arguments.script, arguments.params, arguments.code
        receipt = Receipt(given, arguments.read, arguments.write)
        with replacing(*arguments.write) as scratch:
            if receipt.copy_to(scratch):
                print("Copied from the main paper, in which this job is the same.")
                return
            outputs = {path.name: one for path, one in zip(arguments.write, scratch, strict=True)}
            script(Job(arguments.params, arguments.read, outputs))
            receipt.keep(scratch)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    run_on_server(sys.argv[1:])
    run(sys.argv[1:])
