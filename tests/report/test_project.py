import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from selmaint import example, export, solve


def test_names_stay_text(tmp_path):
    problem = example("paper-4")
    part = replace(problem.components[0], name="<a>&\x01", require="replace")
    export(solve(problem.replace(components=[part], structure='"<a>&\x01"', crews=2)), tmp_path / "a.xml")
    names = [name.text for name in ElementTree.parse(tmp_path / "a.xml").iterfind(".//{*}Name")]
    assert names[-2].startswith("<a>&") and names[-1] == "Crew 1"


@pytest.mark.skipif(not shutil.which("java"), reason="mpxj needs Java")
def test_mpxj_reads_it_back(tmp_path):
    pytest.importorskip("mpxj")
    import jpype

    plan = solve(example("shutdown"))
    export(plan, tmp_path / "a.xml")
    jpype.startJVM()
    project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(str(tmp_path / "a.xml"))
    tasks = {str(task.getName()).split(":")[0]: task for task in project.getTasks()}
    for job in (*plan.actions, *plan.setups):
        assert tasks[job.name].getDuration().getDuration() == job.uses["time"]
        assert tasks[job.name].getStart().getHour() == (6 + job.start) % 24
    assert [str(link.getPredecessorTask().getName()) for link in tasks["M-1"].getPredecessors()] == ["K-1: replace"]
    held = {str(own.getResource().getName()): own.getUnits() for own in tasks["K-1"].getResourceAssignments()}
    assert held == {"fitter": 200, "crane": 100}
