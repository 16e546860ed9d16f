import json
import sys
import threading
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

import selmaint
from selmaint.web.inputs import example_inputs
from selmaint.web.meeting import Meeting


def ask(address, path, body=None, token=True, query="", **headers):
    parts = urlsplit(address)
    connection = HTTPConnection(parts.hostname, parts.port)
    connection.request("GET" if body is None else "POST", f"{path}?{parts.query * token}{query}", body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_only_the_page_itself_is_answered(serve, tmp_path):
    address = serve("waterworks")
    assert address.startswith("http://127.0.0.1:") and ask(address, "/")[0] == 200
    for path in ("/", "/view", "/download/problem.json", "/nowhere"):
        assert ask(address, path, token=False)[0] == ask(address, path, token=False, query="token=%C3%A9")[0] == 403
    assert (
        ask(address, "/view", Host="example.org")[0]
        == ask(address, "/change", "{}", Origin="http://example.org")[0]
        == 403
    )
    assert ask(address, "/download/..%2Fsecret")[0] == 404
    assert ask(address, "/upload", b"", **{"Content-Length": "60000000"})[0] == 413
    for body in (
        "[",
        '{"do": 1}',
        '{"do": "set", "name": "history", "value": "x.csv"}',
        '{"do": "example", "name": "x.csv"}',
    ):
        assert ask(address, "/change", body)[0] == 400
    (tmp_path / "more.xml").write_text("<opsa-mef>secret</opsa-mef>")
    tree = f'<opsa-mef><include file="{tmp_path}/more.xml"/></opsa-mef>'
    error = json.loads(ask(address, "/upload", tree, query=f"&name={tmp_path}/tree.xml")[1])["error"]
    assert error.startswith("tree.xml:") and "include" in error and "secret" not in error


def test_without_the_extra_it_says_what_to_install(run, monkeypatch):
    monkeypatch.delitem(sys.modules, "selmaint.web.server", raising=False)
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    run("serve", status=2)
    assert "selmaint[web]" in run.errors


def settled(meeting):
    state = meeting.state
    while state.busy:
        state = meeting.after(state.revision, 30)
    return state


def test_a_late_answer_never_replaces_a_newer_one(monkeypatch):
    solve, let_go, told = selmaint.solve, threading.Event(), []

    def slow(problem, progress, **settings):
        if problem.limits["time"] == 12:
            let_go.wait(30)
            told.append(progress(0, 0, 0))
        return solve(problem, **settings)

    monkeypatch.setattr(selmaint, "solve", slow)
    meeting, before = Meeting(), set(threading.enumerate())
    meeting.begin(example_inputs("waterworks"))
    meeting.set({"break": "5"})
    newest = settled(meeting)
    let_go.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
    assert meeting.state is newest and newest.plan.problem.limits["time"] == 5 and told == [True]


@pytest.mark.parametrize(("change", "message"), [({"break": "soon"}, "limit on time"), ({"break": "1"}, "do not fit")])
def test_a_change_that_cannot_be_leaves_the_last_good_plan(change, message):
    meeting = Meeting()
    meeting.begin(example_inputs("waterworks"))
    meeting.decide("P-2", require="replace", overrides=True)
    good = settled(meeting)
    meeting.set(change)
    state = settled(meeting)
    assert message in state.error and (state.plan, state.inputs) == (good.plan, good.inputs)
