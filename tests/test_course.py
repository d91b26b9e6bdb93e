"""The problem sets, taken through nbgrader itself from `bipnb course` to the marks.

Three students hand in each set: one with the reference solutions, one with a blank copy, and
one with the answers in wrong_answers.py. Run with `pytest -m course`.
"""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import wrong_answers

pytestmark = pytest.mark.course

SETS = ["ps1_flow_cut", "ps2_game", "ps3_gram", "ps4_min_uncut", "ps5_directed"]
SECRET = re.compile(r"BEGIN (SOLUTION|HIDDEN TESTS)(.*?)END \1", re.DOTALL)


class Course:
    """A course folder, whose commands keep all their files beside it."""

    def __init__(self, scratch):
        self.root = scratch / "course"
        self.env = dict(os.environ)
        self.env.pop("TQDM_DISABLE", None)  # that is the job of the course's configuration
        self.env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        jupyter = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
        for name in [*jupyter, "IPYTHONDIR", "MPLCONFIGDIR", "TMPDIR", "TEMP"]:
            (scratch / name).mkdir()
            self.env[name] = str(scratch / name)
        self.root.mkdir()
        self.run("bipnb", "course", ".")

    def run(self, module, *arguments):
        done = subprocess.run(
            [sys.executable, "-m", module, *arguments],
            cwd=self.root,
            env=self.env,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=900,
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def read(self, folder, name):
        return nbformat.read(self.root / folder / name / f"{name}.ipynb", as_version=4)

    def hand_in(self, student, name, answers):
        """Submit the student copy, with the given text in some of its cells."""
        notebook = self.read("release", name)
        for key, text in answers.items():
            cells(notebook)[key].source = text
        folder = self.root / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")

    def marks(self, student, name):
        """For each graded cell: its points so far, and whether a person has still to read it."""
        from nbgrader.api import Gradebook  # an optional extra, so not needed to collect tests

        with Gradebook(f"sqlite:///{self.root / 'gradebook.db'}") as book:
            grades = book.find_submission_notebook(name, name, student).grades
            return {grade.name: (grade.score, grade.needs_manual_grade) for grade in grades}


def cells(notebook, **flags):
    """The cells by grade id, or only those with certain nbgrader flags."""
    return {
        cell.metadata.nbgrader.grade_id: cell
        for cell in notebook.cells
        if all(cell.metadata.nbgrader[flag] == value for flag, value in flags.items())
    }


def errors(cell):
    return [output for output in cell.get("outputs", []) if output.output_type == "error"]


def wrong_copy(source):
    """Each cell first repairs the previous mistake, so that a problem fails on its own account."""
    answers, repair = {}, ""
    for key, cell in cells(source, solution=True, grade=False).items():
        answers[key] = f"{repair}\n\n{inspect.getsource(getattr(wrong_answers, key))}"
        repair = cell.source
    return answers


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return Course(tmp_path_factory.mktemp("nbgrader"))


@pytest.fixture(scope="module", params=SETS)
def name(request, course):
    """The name of a set, once it has been released, handed in and autograded."""
    name = request.param
    course.run("nbgrader", "generate_assignment", name)
    source = course.read("source", name)
    solutions = {
        key: re.sub(r".*(BEGIN|END) SOLUTION.*", "", cell.source)
        for key, cell in cells(source, solution=True).items()
    }
    # A progress bar inside a right answer must cost nothing.
    first = next(iter(solutions))
    solutions[first] += (
        f"\nfrom tqdm import tqdm\nquiet = {first}\n"
        f"def {first}(*args): return [quiet(*args) for _ in tqdm([0])][0]"
    )
    course.hand_in("reference", name, solutions)
    course.hand_in("blank", name, {})
    course.hand_in("wrong", name, wrong_copy(source))
    course.run("nbgrader", "autograde", name)
    return name


def test_every_set_is_tested(course):
    assert sorted(folder.name for folder in (course.root / "source").iterdir()) == SETS


def test_a_set_mixes_code_a_proof_and_an_experiment(course, name):
    source = course.read("source", name)
    problems = cells(source, solution=True, grade=False)
    tests = cells(source, solution=False, grade=True)
    assert len(problems) >= 3
    assert list(tests) == [f"test_{key}" for key in problems]
    assert all("BEGIN HIDDEN TESTS" in cell.source for cell in tests.values())
    assert list(cells(source, solution=True, grade=True)) == ["proof", "experiment", "findings"]
    assert sum(cell.metadata.nbgrader.points for cell in cells(source, grade=True).values()) == 100


def test_the_student_copy_holds_no_solution_or_hidden_test(course, name):
    source, release = course.read("source", name), course.read("release", name)
    assert not any(cell.get("outputs") or cell.get("attachments") for cell in release.cells)
    for key, cell in cells(source).items():
        shown = cells(release)[key].source
        assert not re.search("SOLUTION|HIDDEN|def grade_|Marks:", shown)
        for _, secret in SECRET.findall(cell.source):
            # Short lines, such as a call of a visible helper, may well appear on both sides.
            lines = [line.strip() for line in secret.splitlines() if len(line.strip()) > 30]
            assert not [line for line in lines if line in shown]
    for cell in cells(release, solution=True).values():
        assert re.search(r"(raise NotImplementedError\(\)|YOUR ANSWER HERE)$", cell.source)


def test_the_reference_gets_every_autograded_point(course, name):
    marks = course.marks("reference", name)
    for key, cell in cells(course.read("source", name), grade=True).items():
        by_hand = cell.metadata.nbgrader.solution
        assert marks[key] == ((0, True) if by_hand else (cell.metadata.nbgrader.points, False)), key
    assert not any(errors(cell) for cell in course.read("autograded/reference", name).cells)


def test_a_blank_copy_gets_no_points(course, name):
    assert set(course.marks("blank", name).values()) == {(0, False)}


def test_each_wrong_answer_loses_the_points_of_its_problem(course, name):
    marks, graded = course.marks("wrong", name), cells(course.read("autograded/wrong", name))
    for key in cells(course.read("source", name), solution=True, grade=False):
        assert marks[f"test_{key}"] == (0, False), key
        (error,) = errors(graded[f"test_{key}"])
        assert error.ename == "AssertionError", f"{key} crashed, and so proves nothing"
        in_hidden_test = f"in grade_{key}(" in re.sub(
            r"\x1b\[[\d;]*m", "", "".join(error.traceback)
        )
        assert in_hidden_test == (key not in wrong_answers.CAUGHT_IN_SIGHT), key
