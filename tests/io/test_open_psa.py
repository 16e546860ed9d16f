import math

import pytest

from selmaint import ProblemError, evaluate, load, solve

CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3, "power": 0.05}
A, B, C, POWER = (f'<basic-event name="{name}"/>' for name in CHANCES)


def tree(folder, formula, more="", prologue=""):
    events = "".join(
        f'<define-basic-event name="{n}"><float value="{q}"/></define-basic-event>' for n, q in CHANCES.items()
    )
    (folder / "tree.xml").write_text(
        f'{prologue}<opsa-mef><define-fault-tree name="t"><define-gate name="top">{formula}</define-gate>{more}'
        f"</define-fault-tree><model-data>{events}</model-data></opsa-mef>"
    )
    return folder / "tree.xml"


def house(value):
    return f'<define-house-event name="h"><constant value="{value}"/></define-house-event>'


@pytest.mark.parametrize(
    ("formula", "more", "expected"),
    [
        (f"<or>{A}{B}</or>", "", 1 - 0.9 * 0.8),
        (f"<and>{A}{B}</and>", "", 0.02),
        (f'<atleast min="3">{A}{B}{C}{POWER}</atleast>', "", 0.006 + 0.05 * (0.02 * 0.7 + 0.03 * 0.8 + 0.06 * 0.9)),
        (
            f'<and><or>{A}{POWER}</or><gate name="g"/></and>',
            f'<define-gate name="g"><or>{B}{POWER}</or></define-gate>',
            0.069,
        ),
        (f'<or>{A}<and>{B}<house-event name="h"/></and></or>', house("true"), 0.28),
        (f'<or>{A}<and>{B}<house-event name="h"/></and></or>', house("false"), 0.1),
    ],
)
def test_the_top_events_probability(formula, more, expected, tmp_path):
    assert evaluate(load(tree(tmp_path, formula, more))).unreliability == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        (f"<and>{A}<not>{B}</not></and>", "", "not"),
        (f"<xor>{A}{B}</xor>", "", "xor"),
        (f'<or>{A}<gate name="lost"/></or>', "", "lost"),
        (f'<or>{A}<gate name="g"/></or>', f'<define-gate name="g"><or>{B}<gate name="g"/></or></define-gate>', "'g'"),
        (f"<or>{A}{B}</or>", '<define-CCF-group name="pumps" model="MGL"/>', "CCF.*MGL"),
        (f"<or>{A}", "", "line 1"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(formula, more, message, tmp_path):
    with pytest.raises(ProblemError, match=rf"tree\.xml: .*{message}"):
        load(tree(tmp_path, formula, more))


def test_entities_are_refused(tmp_path):
    with pytest.raises(ProblemError, match=r"(?i)entit"):
        load(tree(tmp_path, f"<or>{A}{B}</or>", prologue='<!DOCTYPE x [<!ENTITY e "text">]>'))


def test_a_tree_as_the_structure_of_components(tmp_path):
    parts = [
        {"name": name, "shape": 2, "scale": 100, "age": age, "replace_time": 1} for name, age in (("a", 50), ("b", 20))
    ]
    source = {"mission": 10, "limits": {"time": 1}, "components": parts}
    problem = load(source, fault_tree=tree(tmp_path, f"<or><and>{A}{B}</and>{POWER}</or>"))
    assert solve(problem).reliability == pytest.approx(0.95 * solve(load(source, structure="a + b")).reliability)
    assert "power" in " ".join(problem.remarks)


def number(value):
    return f'<float value=" {value} "/>'


TIME = "<system-mission-time/>"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential>{number(1e-3)}{TIME}</exponential>", 1 - math.exp(-0.48)),
        (f"<Weibull>{number(800)}{number(2)}{number(80)}{TIME}</Weibull>", 1 - math.exp(-0.25)),
        (f"<GLM>{number(0.1)}{number(1e-3)}{number(4e-3)}{TIME}</GLM>", 0.2 - 0.1 * math.exp(-2.4)),
        (f'<div><sub>{number(1)}<parameter name="p"/></sub><mul>{number(2)}{number(4)}</mul></div>', 0.1),
    ],
)
def test_expressions(expression, expected, tmp_path):
    more = f'<define-basic-event name="e">{expression}</define-basic-event>'
    path = tree(
        tmp_path,
        '<event name=" e " type=" basic-event "/>',
        more + f'<define-parameter name="p">{number(0.2)}</define-parameter>',
    )
    assert evaluate(load(path, mission="20 days")).unreliability == pytest.approx(expected)
    assert bool(load(path).warnings) == (TIME in expression)


def test_a_beta_factor_group_shares_one_cause(tmp_path):
    members = '<basic-event name="x"/><basic-event name="y"/>'
    group = (
        f'<define-CCF-group name="pumps" model="beta-factor"><members>{members}</members>'
        f'<distribution>{number(0.1)}</distribution><factor level="2">{number(0.2)}</factor></define-CCF-group>'
    )
    assert evaluate(load(tree(tmp_path, f"<and>{members}</and>", group))).unreliability == pytest.approx(
        0.02 + 0.98 * 0.08**2
    )


def test_a_typed_reference_passes_over_a_private_name_of_another_kind(tmp_path):
    private = f'<define-gate name="a" role="private"><and>{A}{B}</and></define-gate>'
    assert evaluate(load(tree(tmp_path, f'<or><gate name="a"/>{C}</or>', private))).unreliability == pytest.approx(
        0.314
    )


def test_a_model_in_several_files(tmp_path, run):
    path, other = tree(tmp_path, f'<and>{A}<basic-event name="far"/></and>'), tmp_path / "events.xml"
    other.write_text(f'<opsa-mef><define-basic-event name="far">{number(0.5)}</define-basic-event></opsa-mef>')
    assert run("evaluate", path, other, "--json")["unreliability"] == pytest.approx(0.05)
    text = path.read_text()
    path.write_text(text.replace("<opsa-mef>", '<opsa-mef><include file="events.xml"/>'))
    assert evaluate(load(path)).unreliability == pytest.approx(0.05)
    path.write_text(text.replace("<opsa-mef>", '<opsa-mef><include file="../events.xml"/>'))
    with pytest.raises(ProblemError, match="not a file in its folder"):
        load(path)


def test_an_error_names_the_file_that_holds_the_definition(tmp_path):
    path, other = tree(tmp_path, f'<and>{A}<basic-event name="far"/></and>'), tmp_path / "events.xml"
    other.write_text(f'<opsa-mef><define-basic-event name="far">{number(1.5)}</define-basic-event></opsa-mef>')
    path.write_text(path.read_text().replace("<opsa-mef>", '<opsa-mef><include file="events.xml"/>'))
    with pytest.raises(ProblemError, match=r"events\.xml: basic event 'far': its probability"):
        load(path)
