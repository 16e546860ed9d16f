import json
from dataclasses import replace

import pytest

from selmaint import evaluate, example, examples, load, load_plan, solve

expect = pytest.importorskip("playwright.sync_api").expect
PLANT = example("waterworks")


@pytest.fixture
def visit(browser, serve):
    page, errors, requests = browser.new_page(viewport={"width": 1600, "height": 900}), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("dialog", lambda dialog: errors.append(dialog.message))
    page.on("request", lambda request: requests.append(request.url))
    expect.set_options(timeout=30_000)

    def go(*arguments):
        page.goto(serve(*arguments))
        return page

    yield go
    page.close()
    assert not errors and all(url.startswith(("http://127.0.0.1:", "blob:", "data:")) for url in requests)


def shows(page, problem):
    plan = solve(problem)
    expect(page.locator("#reliability")).to_have_text(f"{plan.reliability:.1%}")
    expect(page.locator("#job-list tbody tr")).to_have_count(len(plan.actions) + len(plan.setups))
    expect(page.locator("body")).to_have_attribute("data-busy", "false")
    return plan


def type_in(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=name, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_from_upload_to_download(visit, tmp_path, run):
    page = visit()
    page.set_input_files("#upload", examples.TABLE)
    expect(page.locator("#notice")).to_contain_text("how long the next mission is")
    type_in(page, "Mission", "90")
    type_in(page, "Break (h)", "12")
    shows(page, PLANT)
    page.get_by_role("button", name="Pin this plan").click()
    type_in(page, "Break (h)", "6")
    type_in(page, "Crews", "3")
    shows(page, problem := PLANT.replace(limits={"time": 6}, crews=3))
    expect(page.locator("#difference")).to_contain_text("92.6% → 96.5%")
    page.get_by_label("Decision on P-2").select_option(label="rule out")
    page.get_by_label("F-1 has failed").check()
    changes = {"P-2": {"forbid": True}, "F-1": {"working": False}}
    problem = problem.replace(components=[replace(part, **changes.get(part.name, {})) for part in problem.components])
    shows(page, problem)
    page.reload()
    plan = shows(page, problem)
    expect(page.get_by_label("Crews", exact=True)).to_have_value("3")
    page.get_by_role("button", name="Why not P-2?").click()
    expect(page.locator("#why")).to_contain_text("in: replace P-2")
    assert evaluate(problem, load_plan(download(page, "Work order", tmp_path), problem)).actions == plan.actions
    assert f"{plan.reliability:.1%}" in download(page, "Report", tmp_path).read_text()
    assert load(download(page, "Problem", tmp_path)) == problem
    assert run(*page.inner_text("#command").split()[1:], "--json")["actions"] == plan.to_dict()["actions"]


def test_a_bad_file_is_corrected_on_the_page_and_names_stay_text(visit, tmp_path, run):
    name = "<img src=x onerror=alert(1)>"
    (path := tmp_path / "own.csv").write_text(f"Tag,Shape,Scale,Meter A,Status,Replace time\n{name},2,200,90,Red,3\n")
    page = visit("waterworks")
    shows(page, PLANT)
    page.set_input_files("#upload", path)
    run("solve", "own.csv", "--mission", 90, status=2)
    expect(page.locator("#notice")).to_contain_text(run.errors.strip())
    shows(page, PLANT)
    page.fill("#word-name", "Red")
    page.click("#word-add")
    expect(page.locator("#notice")).to_contain_text("--mission")
    type_in(page, "Mission", "90")
    shows(page, load(path, mission=90, words={"Red": "working"}))
    expect(page.locator("#part-list td").first).to_have_text(name)
    page.get_by_label("Meaning of Meter A").select_option("note")
    expect(page.locator("#warnings")).to_contain_text("every part was taken as new")
    assert page.locator("main img").count() == 0


def test_a_history_is_added(visit):
    page = visit(examples.PARTS, "--mission", 90, "--break", 12, "--as-of", examples.DAY)
    expect(page.locator("#notice")).to_contain_text("Error")
    page.set_input_files("#history", examples.LOG)
    shows(page, example("history"))


def test_by_keyboard_alone(visit):
    page = visit()

    def tab_to(selector):
        page.wait_for_selector(selector)
        for _ in range(200):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"{selector} cannot be reached")

    tab_to("[data-name=waterworks]")
    page.keyboard.press("Enter")
    shows(page, PLANT)
    tab_to("#slide-set-break")
    page.keyboard.press("ArrowLeft")
    shows(page, problem := PLANT.replace(limits={"time": 11}))
    tab_to("#failed-1")
    page.keyboard.press("Space")
    shows(page, problem.replace(components=[replace(problem.components[0], working=False), *problem.components[1:]]))
    expect(page.locator("#failed-1")).to_be_focused()


@pytest.mark.parametrize("width", [1920, 1024, 768])
def test_it_fits_the_screen_and_axe_finds_nothing_serious(visit, width):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    page = visit("shutdown")
    page.set_viewport_size({"width": width, "height": 1000})
    type_in(page, "Electrician", "2")
    problem = example("shutdown")
    shows(page, problem.replace(trades={**problem.trades, "electrician": 2}))
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    serious = [v for v in axe.run(page).response["violations"] if v["impact"] in ("serious", "critical")]
    assert not serious, json.dumps(serious)[:2000]
