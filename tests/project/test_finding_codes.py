import ast
import re
import runpy
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest

from dissectors import registry
from dissectors.core.finding_codes import ON_NO_FRAME, SECTIONS, known_codes
from dissectors.core.findings import RANK, FindingCode
from sniffer.capture import ANONYMIZED, BLANKED, ORIGINAL_CAUSE
from sniffer.filters.common_fields import COMMON_FIELDS
from sniffer.wireshark.protocol_tables import lua_tables

ROOT = Path(__file__).parents[2]
# The classes that take a code as their first argument.
CARRIERS = {"Finding", "Group", "Cause", "Misbuilt", "Recoding", "Removal", "Substitution", "Suffix"}


def codes_raised_in(source, carriers):
    """A code is written out in the call, or stands in a variable of the same module."""
    nodes = list(ast.walk(ast.parse(source)))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    # The layouts have a `Group` of their own.
    unrelated = {each.name for node in imports if node.module.endswith("layout") for each in node.names}
    assigned = defaultdict(list)
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            for name, value in zip(
                getattr(target, "elts", [target]), getattr(node.value, "elts", [node.value]), strict=False
            ):
                assigned[getattr(name, "id", None)].append(value)
    for call in nodes:
        if isinstance(call, ast.Call) and getattr(call.func, "id", None) in carriers - unrelated:
            for code in [*call.args[:1], *(each.value for each in call.keywords if each.arg == "code")]:
                for value in assigned[code.id] if isinstance(code, ast.Name) else [code]:
                    for each in [value.body, value.orelse] if isinstance(value, ast.IfExp) else [value]:
                        if isinstance(each, ast.Constant) and isinstance(each.value, str):
                            yield each.value


def codes_given_to(carriers):
    codes = set()
    for path in [*ROOT.glob("sniffer/**/*.py"), *ROOT.glob("dissectors/**/*.py")]:
        source = path.read_text("utf-8")
        if any(f"{name}(" in source for name in carriers):
            codes.update(codes_raised_in(source, carriers))
    return codes


@pytest.fixture(scope="module")
def raised():
    codes = codes_given_to(CARRIERS)
    for path in ROOT.glob("sniffer/wireshark/lua/*.lua"):
        codes.update(re.findall(r'[{(]\s*"([a-z-]+)",\s*"(?:note|warning|error)",', path.read_text()))
    return codes - set(RANK)


def test_every_code_that_is_raised_has_a_row(raised):
    assert not raised - set(known_codes(registry.load_all())), "Add rows to dissectors/core/finding_codes/"


def test_every_row_is_raised_somewhere(raised):
    assert not set(known_codes(registry.load_all())) - raised


def test_the_table_knows_the_codes_that_no_frame_has():
    marks = {BLANKED.code, ANONYMIZED.code, ORIGINAL_CAUSE.code}
    assert set(known_codes(registry.load_all())) - (codes_given_to({"Finding"}) - marks) == ON_NO_FRAME


def test_each_code_has_one_row():
    codes = [row.code for rows in SECTIONS.values() for row in rows]
    assert len(codes) == len(set(codes))


def test_the_page_of_findings_is_fresh():
    maker = runpy.run_path(str(ROOT / "docs" / "make_findings.py"))
    assert maker["PAGE"].read_text("utf-8") == maker["page"](), "make generate"


def test_a_vendors_own_code_is_completed_and_becomes_an_expert_field(monkeypatch):
    row = FindingCode("antenna-detuned", severity="warning", seen="A low field", advice="Move the metal")
    vendor = replace(registry.load("rr3036"), finding_codes=[row])
    monkeypatch.setattr(registry, "load_all", lambda: [vendor])
    assert {"antenna-detuned", "broken-chain"} <= set(COMMON_FIELDS["finding"].choices())
    assert '"antenna-detuned"' in lua_tables([vendor])


def test_a_code_that_no_field_name_could_hold_is_refused():
    with pytest.raises(ValueError, match="lower-case words"):
        FindingCode("Antenna detuned", severity="note", seen="", advice="")
