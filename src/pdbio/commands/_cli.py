"""The `pdbio` command."""

import argparse
import sys
from functools import partial
from pathlib import Path

import yaml

from pdbio import __version__
from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio.commands._init import CONFIG, examples, init
from pdbio.commands._snakemake_words import snakemake_arguments
from pdbio.errors import InputError

_WITH_SNAKEMAKE = ("run", "why", "keep", "clean")
_DRY_RUN = ("--dry-run", "--dryrun", "-n")
_RUN_HELP = f"""\
  TARGET                 make only this, such as results/STUDY/metrics.tsv
  --configfile FILE      the studies; default: {CONFIG}
  --cores N, -c N        how many cores to use; default: all
  --directory DIR, -d    where results/ and logs/ go; default: here
  --profile NAME         slurm or cloud, or a folder with a profile
  --sdm WAY              run the jobs in conda or apptainer
  --forcerun RULE        run this rule again, and all that follows it
  --dry-run, -n          only list the jobs that would run
  --keep-going, -k       after a failure, go on with the other jobs
  --unlock               free the folder after a crash on a cluster

Any other option goes to Snakemake; see snakemake --help."""


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    try:
        if options.command in _WITH_SNAKEMAKE:
            return _with_snakemake(options, others)
        if others:
            parser.error(f"unrecognized arguments: {' '.join(others)}")
        if options.command == "init":
            return init(options.data, options.example, options.out, options.slurm)
        if options.command in ("measure", "score"):
            return _of_a_file(options)
        if options.command == "compare":
            from pdbio.commands._compare import compare  # slower to import than init needs

            print(compare(options.example, options.folders))
            return 0
        from pdbio.commands._check import check_studies  # slower to import than init needs

        files = [*options.files, *options.configfile] or [CONFIG] * CONFIG.exists()
        return check_studies(files, options.directory, WORKFLOW_DIR)
    except (InputError, OSError) as error:
        print(f"pdbio: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130  # as a shell reports Ctrl-C


def _of_a_file(options: argparse.Namespace) -> int:
    """Whatever it advises is said in the command's own options."""
    from pdbio.measures import measure_file  # slower to import than init needs
    from pdbio.recordings import in_options

    try:
        print(in_options(measure_file(options) if options.command == "measure" else _score(options)))
    except InputError as error:
        raise InputError(in_options(str(error))) from error
    return 0


def _score(options: argparse.Namespace) -> str:
    from pdbio.scoring import score  # slower to import than init needs

    units = {kind: unit for kind in ("acc", "gyr", "time") if (unit := getattr(options, f"{kind}_unit"))}
    keys = {key: getattr(options, key) for key in ("name", "task", "site", "rate_hz", "columns", "decimal", "dates")}
    return str(score(options.files, options.model, units=units, **keys))


def _with_snakemake(options: argparse.Namespace, others: list[str]) -> int:
    """All but their own few arguments are Snakemake's."""
    from pdbio.workflow.jobs import require_tried_snakemake  # slower to import than init needs

    require_tried_snakemake()
    words = snakemake_arguments(others)
    if options.command == "run":
        from pdbio.commands._run import run

        return run(words, options.full_log)
    from pdbio.workflow.reruns import clean, explain, keep, with_graph

    if options.command == "why":
        with_graph(words, explain)
    elif options.command == "clean":
        with_graph(words, partial(clean, options.dry_run))
    elif options.dry_run:
        raise InputError("keep has no dry run; see pdbio why")
    else:
        with_graph(words, partial(keep, options.rules, words))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pdbio", description="Parkinson's disease biomarkers from your own data.")
    parser.add_argument("--version", action="version", version=f"pdbio {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_measure(commands.add_parser("measure", help="walking, turns, tremor and freezes of one device's file"))
    _add_score(commands.add_parser("score", help="one person's score from a study's stored model"))
    _add_init(commands.add_parser("init", help="look at your data, and write a study for it"))
    check = commands.add_parser("check", help="say what each study's data holds, and which tools are missing")
    check.add_argument("files", nargs="*", type=Path, help=f"configuration files; default: {CONFIG}")
    check.add_argument("--configfile", nargs="+", type=Path, default=[], help="the same, spelt as for run")
    check.add_argument("--directory", "-d", type=Path, default=Path(), help="the working directory of the run")
    compare = commands.add_parser("compare", help="set a published source's results beside a finished study's")
    compare.add_argument("example", help="the example that repeats the source, such as mpower_zhang")
    compare.add_argument("folders", nargs="*", type=Path, help="studies' results; default: the example's own")
    # These pass on what they do not know, so they must not take it for a short form of their own options.
    add_passing = partial(commands.add_parser, allow_abbrev=False)
    _add_run(add_passing("run", help="run the studies, and say what they found"))
    as_run = "It also takes the arguments of run, such as --configfile, --directory and --sdm."
    add_passing("why", help="say why each job would run", epilog=as_run)
    keep = add_passing("keep", help="keep finished work although the code has changed", epilog=as_run)
    keep.add_argument("rules", nargs="+", help="rules whose jobs to keep, with all that lead to them; or all")
    keep.add_argument(*_DRY_RUN, action="store_true", help=argparse.SUPPRESS)  # to refuse it
    clean = add_passing("clean", help="remove the intermediates of finished studies", epilog=as_run)
    clean.add_argument(*_DRY_RUN, action="store_true", help="only say how much would go")
    return parser


def _add_init(parser: argparse.ArgumentParser) -> None:
    parser.description = f"Write {CONFIG}. Without data or an example, it is a template with comments."
    text = "the folder, zip or table to look at; or the name of a YAML file to write the template to"
    parser.add_argument("data", nargs="?", type=Path, metavar="FOLDER", help=text)
    parser.add_argument("--example", metavar="NAME", help=f"a ready study: {', '.join(examples())}")
    parser.add_argument("--out", "-o", type=Path, metavar="FILE", help=f"the file to write; default: {CONFIG}")
    parser.add_argument("--slurm", action="store_true", help="also write slurm/config.yaml, for account and partition")


def _add_run(parser: argparse.ArgumentParser) -> None:
    parser.usage = "pdbio run [TARGET ...] [options]"
    parser.description = "Run the studies, and say what they found. Finished work is not done again."
    parser.epilog, parser.formatter_class = _RUN_HELP, argparse.RawDescriptionHelpFormatter
    parser.add_argument("--full-log", action="store_true", help="show all that Snakemake prints")


def _add_score(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="one person's recordings, or a table of features"
    )
    parser.add_argument("--model", required=True, type=Path, metavar="FOLDER", help="a study's models folder")
    parser.add_argument("--name", help="which of its models; default: the study's first")
    parser.add_argument("--task", default="", help="the segment, unless the file's name says")
    _add_reading(parser)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", help="where it was worn, such as lower_back or left_wrist, unless its name says")
    parser.add_argument("--rate-hz", type=float, help="only if the file has no clock")
    for sensor, choices in (
        ("acc", ["g", "mg", "m/s2"]),
        ("gyr", ["rad/s", "deg/s"]),
        ("time", ["s", "ms", "us", "ns"]),
    ):
        parser.add_argument(f"--{sensor}-unit", choices=choices, help="only if the file does not say")
    parser.add_argument("--columns", type=_yaml_value, help='which hold what, such as "{time: 0, acc: [1, 2, 3]}"')
    parser.add_argument("--decimal", choices=["point", "comma"], help="only if a number could be read in two ways")
    parser.add_argument("--dates", choices=["day_first", "month_first"], help="only if a date could")


def _yaml_value(text: str) -> object:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise argparse.ArgumentTypeError('write it as in "{time: 0, acc: [1, 2, 3]}"') from error


def _add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="a CSV or other export, or a .cwa, .gt3x, .bin, .edf, .avro or APDM .h5"
    )
    _add_reading(parser)
    parser.add_argument("--height-m", type=float, help="the person's height")
    parser.add_argument("--sensor-height-m", type=float, help="the height of a sensor on the lower back")
    parser.add_argument("--task", default="", help="what the person was asked to do: tapping, tug or standing, say")
    parser.add_argument("--timezone", help="the wearer's, such as Europe/Berlin, unless the file says")
    parser.add_argument(
        "--out", "-o", type=Path, help="the folder for the tables and the picture; default: NAME_measures"
    )
