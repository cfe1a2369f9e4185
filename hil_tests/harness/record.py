"""The readable record of a run: what was tested, with which firmware and model, and what failed."""

import platform
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import pytest

import beltline
from beltline.util.atomic import write_text

IDENTITY = ("board", "serial", "firmware", "model", "reference model", "image sha256")


@dataclass
class _Test:
    outcome: str = "passed"
    note: str = ""
    properties: dict[str, str] = field(default_factory=dict)


def _cell(text: str) -> str:
    """One line, as code, so that nothing a belt or a file's name says is taken for markup."""
    line = " ".join(text.split()).replace("`", "'").replace("|", "\\|")
    return f"`{line}`" if line else ""


def _reason(report: pytest.TestReport) -> str:
    if isinstance(report.longrepr, tuple):
        return report.longrepr[2].removeprefix("Skipped: ")
    crash = getattr(report.longrepr, "reprcrash", None)
    return str(crash.message if crash else report.longrepr).partition("\n")[0]


class Record:
    """A pytest plugin. It takes the tests that have a `device` property, from any worker."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tests: dict[str, _Test] = defaultdict(_Test)
        self._written = False

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        properties = {name: str(value) for name, value in report.user_properties}
        if "device" in properties:
            test = self._tests[report.nodeid]
            test.properties = properties
            if not report.passed and test.outcome != "failed":
                test.outcome, test.note = report.outcome, _reason(report)

    def pytest_sessionfinish(self, exitstatus: int) -> None:
        if self._tests:
            write_text(self._path, self._text(exitstatus))
            self._written = True

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self._written:
            terminalreporter.write_sep("-", f"HIL record: {self._path}")

    def _text(self, exitstatus: int) -> str:
        outcomes = Counter(test.outcome for test in self._tests.values())
        counts = ", ".join(f"{count} {outcome}" for outcome, count in sorted(outcomes.items()))
        verdict = "FAIL" if outcomes["failed"] else "PASS"
        if exitstatus not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            verdict = "INTERRUPTED"
        lines = [
            f"# HIL record: {verdict}",
            "",
            f"{counts}. {datetime.now(UTC):%Y-%m-%d %H:%M} UTC, Beltline {beltline.__version__}, "
            f"Python {platform.python_version()} on {platform.system()}.",
        ]
        by_device: dict[str, dict[str, _Test]] = defaultdict(dict)
        for name, test in sorted(self._tests.items()):
            by_device[test.properties["device"]][name.partition("::")[2]] = test
        for device, tests in sorted(by_device.items()):
            lines += ["", f"## {_cell(device)}", "", *_section(device, tests)]
        return "\n".join(lines) + "\n"


def _section(device: str, tests: dict[str, _Test]) -> list[str]:
    known = {key: value for test in tests.values() for key, value in test.properties.items()}
    compared = [test.properties for test in tests.values() if "difference" in test.properties]
    differences = [each["difference"] for each in compared if each["difference"]]
    lines = [f"- {key}: {_cell(known[key])}" for key in IDENTITY if key in known]
    if compared:
        lines.append(f"- first differing value: {_cell(differences[0]) if differences else 'none'}")
    lines += ["", "| Test | Result | Note |", "|---|---|---|"]
    for name, test in tests.items():
        short = name.replace(f"[{device}]", "").replace(f"[{device}-", "[").removeprefix("test_")
        note = test.note or test.properties.get("note", "")
        outcome = "**failed**" if test.outcome == "failed" else test.outcome
        lines.append(f"| {_cell(short)} | {outcome} | {_cell(note)} |")
    return lines
