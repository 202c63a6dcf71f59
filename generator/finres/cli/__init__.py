"""The `finres` command: each module beside this one parses, calls and prints; `main` turns errors into a status."""

import argparse
import atexit
import gc
import signal
import threading
from collections.abc import Sequence

from finres.cli import attractors, bundle, certify, chaos, examples, explain, export, info, morse, orbit, plot, sweep
from finres.cli.common import print_lines
from finres.cli.parser import Parser
from finres.errors import FinresError, NoProofError
from finres.runtime.messages import printable
from finres.runtime.streams import fill_closed_streams, write_remark

COMMANDS = (certify, morse, chaos, orbit, attractors, sweep, examples, info, explain, export, plot, bundle)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow to import

        print_lines(f"finres {version('finres')}")
        parser.exit()


def make_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="finres",
        description="Prove that a map is mixing, or that it has no other attractor, and write the certificate.",
        epilog="To begin: finres certify henon -o henon.frc && finres-check henon.frc",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.add_to(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    fill_closed_streams()
    if argv is None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a batch system's stop cleans up too
        atexit.register(gc.freeze)  # or Python's last collections go through all of numba, for a fifth of a second
    try:
        _run(make_parser().parse_args(argv))
    except FinresError as error:
        return _fail(f"{'no proof' if isinstance(error, NoProofError) else 'error'}: {error}", error.exit_status)
    except BrokenPipeError:  # an output file was a pipe, and its reader has gone
        return 1
    except OSError as error:
        return _fail(f"error: {error}", 1)
    except ImportError as error:
        return _fail(f"error: a library cannot be loaded ({str(error).strip()}); install finres again", 1)
    except MemoryError:
        return _fail("error: out of memory", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    return 0


def _run(args: argparse.Namespace) -> None:
    from finres.runtime.progress import Progress  # slow to import

    with Progress(shown=True) as args.progress:
        args.command(args)


def _fail(message: str, status: int) -> int:
    write_remark("\n".join(map(printable, f"finres: {message}".split("\n"))))
    return status
