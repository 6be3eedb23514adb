"""Install slowsteam as a user would, away from the checkout, and run every bundled example.

python tools/check_install.py        from a wheel that is built here
python tools/check_install.py git    from the last commit, by a git URL
"""

import concurrent.futures
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def said(*command, code=0):
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != code:
        sys.exit(f"{' '.join(map(str, command))} gave {run.returncode}:\n{run.stdout}{run.stderr}")
    return run.stdout + run.stderr


def expect(text, within):
    if text not in within:
        sys.exit(f"{text!r} is not in: {within[:500]}")


def example(program, name):
    command = said(program, "example", name, name).split("Run it with: slowsteam ")[1].split()
    expect("Report: ", said(program, *command[:-1], f"{name}/out"))
    if json.loads(Path(name, "out", "result.json").read_bytes()).get("gap", 0) > 1e-3:
        sys.exit(f"{name} ends with a wide gap.")
    return name


def served(program):
    command = [program, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stderr.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path, text in (("", "<form"), ("static/app.js", "import"), ("page/start", "suez")):
                expect(text, direct.open(f"{address}/{path}", timeout=60).read().decode())
        finally:
            server.terminate()


def main(folder):
    os.environ |= {"SLOWSTEAM_CACHE": str(folder / "cache"), "SLOWSTEAM_CORES": "1"}
    os.environ.pop("PYTHONPATH", None)
    if sys.argv[1:] == ["git"]:
        source = f"git+{ROOT.as_uri()}".replace("://", "://localhost", 1)
    else:
        said(*PIP, "wheel", "--no-deps", ROOT)
        source = next(folder.glob("*.whl")).as_uri()
    said(sys.executable, "-m", "venv", "--without-pip", "env")
    program = folder / "env" / "bin" / "slowsteam"
    install = [*PIP, "--python", "env", "install", "--no-compile", "-c", ROOT / "constraints.txt"]
    said(*install, f"slowsteam @ {source}")
    names = re.findall(r"(?m)^(\w+)  ", said(program, "example"))
    expect("network", names)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as threads:
        print("Ran:", *threads.map(lambda name: example(program, name), names))
    refusal = said(program, "serve", "--port", "0", code=2)
    expect("Run: pip install ", refusal)
    said(*install, *shlex.split(refusal.split("Run: pip install ")[1]))
    served(program)
    print("The page is served.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.chdir(name)
        main(Path(name))
