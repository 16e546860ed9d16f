from itertools import combinations

import pytest

from benchmarks.cases import build
from selmaint import Component, Problem, evaluate, example, explain, export, load, plot, solve, tradeoff
from tests.oracle import Case

BOXES = """() => [...document.querySelectorAll('#where svg text')].map(text => {
    const box = text.getBoundingClientRect(), frame = text.closest('svg').getBoundingClientRect();
    const inside = box.right <= frame.right + 1 && box.bottom <= frame.bottom + 1;
    return [text.textContent, box.left, box.top, box.right, box.bottom, inside];
})"""


@pytest.fixture
def open_page(browser, tmp_path):
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))

    def show(plan):
        export(plan, tmp_path / "plan.html")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield show
    page.close()
    assert (len(set(requests)), errors) == (1, [])


def test_the_page_answers_a_planners_questions(open_page):
    result = solve(example("waterworks").replace(limits={"time": 6, "cost": 12000}, crews=3))
    page = open_page(result)
    assert page.inner_text("#reliability") == f"{result.reliability:.1%}"
    assert page.locator("#work tbody tr").count() == len(result.actions)
    assert "Crew 3" in page.text_content("#work svg")
    assert "Filters: 2 of 3 needed" in page.text_content("#where svg")
    assert f"largest remaining risk is {next(iter(explain(result).risks))}" in page.inner_text("#rest")
    longer = solve(result.problem.replace(limits={"time": 8, "cost": 12000}))
    assert f"longer by 2 hours, the best plan reaches {longer.reliability:.1%}" in page.inner_text("#more")
    assert page.locator("#more svg").count() == 2
    assert page.pdf(format="A4").count(b"/Type /Page\n") <= 3


@pytest.mark.parametrize("case", ["plant-500-1", "nested-200-1", "voting-60-1", "grid-4-1"])
def test_the_diagram_shows_every_part_legibly(open_page, case):
    problem = load(build(case))
    page = open_page(solve(problem))
    boxes = page.evaluate(BOXES)
    assert {text.split()[-1] for text, *_ in boxes} >= {part.name for part in problem.components}
    assert all(inside and bottom - top >= 10 for *_, top, _, bottom, inside in boxes)
    assert not [
        (a, b) for a, b in combinations(boxes, 2) if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
    ]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_users_text_stays_text_on_the_page(open_page):
    names = ["<script>x()</script>", "</svg><img src=x>", r"$\frac$ & co", "泵 {{7*7}}"]
    parts = [Component(name, reliability=0.9, working=False, repair=1, notes={"<b>": "<i>"}) for name in names]
    result = solve(Problem(parts, " * ".join(f'"{name}"' for name in names), limits={"time": 4}, crews=2))
    page = open_page(result)
    assert page.locator("script, img, i").count() == 0
    assert all(name in page.inner_text("#work table") and name in page.text_content("#where svg") for name in names)
    assert "<script>" not in result._repr_html_() + explain(result)._repr_html_()


@pytest.mark.parametrize("seed", range(4))
def test_a_page_for_odd_plans(seed, tmp_path):
    problem = load(
        Case(seed, ["shared", "network"][seed % 2], 2, decided=seed == 3).data, limits={"time": 9 * seed, "cost": 9}
    )
    export(
        solve(problem.replace(minimize="cost", target=0.5))
        if seed == 2
        else evaluate(problem)
        if seed == 1
        else solve(problem),
        tmp_path / "p.html",
    )
    assert "Where in the system" in (tmp_path / "p.html").read_text(encoding="utf-8")


def test_the_figures_from_python():
    result = solve(example("waterworks"))
    assert [bar.get_width() / 100 for bar in plot(result, "worth").axes[0].patches] == pytest.approx(
        list(explain(result).worth.values())
    )
    assert len(plot(result, "crews").axes[0].get_yticks()) == len(result.actions)
    assert plot(result)._repr_png_().startswith(b"\x89PNG")
    curve = tradeoff(result.problem)
    assert tuple(plot(curve).axes[0].lines[0].get_xdata()[::2]) == curve.amounts
