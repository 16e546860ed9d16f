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
        (f"<or>{A}{B}</or>", '<define-CCF-group name="pumps" model="beta-factor"/>', "CCF"),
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
