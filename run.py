"""Sets up .venv on first use, then runs the tests or a vivavoce command. Needs only Python.

python3 run.py demo
python3 run.py test [pytest arguments]
python3 run.py benchmark
python3 run.py load catalogue.xlsx
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_PINS = ("pyproject.toml", "constraints.txt", "package.json")


def install(extras: str) -> None:
    """Does nothing if this set of packages is there already."""
    wanted = b"".join((ROOT / name).read_bytes() for name in _PINS)
    stamp = ENVIRONMENT / hashlib.sha256(wanted + bytes(ROOT) + extras.encode()).hexdigest()[:16]
    if stamp.exists() and PYTHON.exists():
        return
    print(f"Installing into {ENVIRONMENT} (once; it takes a minute or two)", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    try:
        if (
            not PYTHON.exists()
            or subprocess.run([*pip, "--version"], capture_output=True).returncode
        ):
            venv.create(ENVIRONMENT, with_pip=True, clear=True)
        arguments = ["install", "--quiet", "-c", "constraints.txt", "-e", f".{extras}"]
        subprocess.run([*pip, *arguments], cwd=ROOT, stdout=sys.stderr, check=True)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed. Check the network, and that Python has its venv module.")
    # Where Python is told to keep no bytecode, every command would compile the source again.
    subprocess.run([str(PYTHON), "-m", "compileall", "-q", "api", "kb", "loaders"], cwd=ROOT)
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("vivavoce needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[dev]")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]]
    elif arguments[:1] == ["benchmark"]:
        install("[dev,benchmark]")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "benchmarks", *arguments[1:]]
    else:
        install("")
        command = [str(PYTHON), "-P", "-m", "api", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)


if __name__ == "__main__":
    main(sys.argv[1:])
