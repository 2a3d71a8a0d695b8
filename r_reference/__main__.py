"""python -m r_reference record [PREFIX]: ask R again, and store its answers."""

import argparse

from r_reference.catalogue import all_cases, record


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m r_reference")
    parser.add_argument("command", choices=["record"])
    parser.add_argument("prefix", nargs="?", default="", help="only cases whose names start so")
    arguments = parser.parse_args()
    for case in all_cases():
        if case.name.startswith(arguments.prefix):
            record(case)
            print("recorded", case.name)


main()
