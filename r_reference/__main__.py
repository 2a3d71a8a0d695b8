"""python -m r_reference record [PREFIX]: ask R again, and store its answers.

python -m r_reference table [PREFIX | --write]: print the validation table.
"""

import argparse

from r_reference.catalogue import all_cases, record
from r_reference.table import PAGE, rewrite, validation_table


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m r_reference")
    parser.add_argument("command", choices=["record", "table"])
    parser.add_argument("prefix", nargs="?", default="", help="only cases whose names start so")
    parser.add_argument("--write", action="store_true", help="put its summary in the manual")
    arguments = parser.parse_args()
    if arguments.write and (arguments.command != "table" or arguments.prefix):
        parser.error("--write goes with the whole table only")
    cases = [case for case in all_cases() if case.name.startswith(arguments.prefix)]
    if not cases:
        parser.error(f"no case's name starts with {arguments.prefix!r}")
    if arguments.command == "record":
        for case in cases:
            record(case)
            print("recorded", case.name)
        return 0
    try:
        summary, table, agrees = validation_table(cases)
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; make it with the command record")
    print(summary, table, sep="\n", end="")
    if arguments.write:
        rewrite(PAGE, summary)
    return 0 if agrees else 1


raise SystemExit(main())
