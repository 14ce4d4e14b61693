"""Every message that names an option reads rightly in the command and in Python."""

import ast
import pickle
import re
import shlex

import pandas as pd
import pytest
import typer

import kcor
from kcor.api.keywords import FIELDS
from kcor.cli import app
from kcor.core.errors import InputError, about, marked
from kcor.core.messages import for_command, for_python, option
from kcor.core.settings import Settings
from kcor.readers.options import ReadOptions
from tests.support import ROOT, krf

LIBRARY = ROOT / "src/kcor"
COMMANDS = typer.main.get_command(app).commands.values()
FLAGS = {flag for command in COMMANDS for one in command.params for flag in one.opts}
# Only the command writes counts and knows its inputs' paths, so only these may name its flags.
ONLY_FLAGS = {"count_files.py": {"out", "as"}, "folder.py": {"out"}}
# It is a key of settings.json.
STORED = "outside --where"


def nodes():
    for path in sorted(LIBRARY.rglob("*.py")):
        if path.parent.name != "cli":
            tree = ast.parse(path.read_text(encoding="utf-8"))
            docstrings = [one.value for one in ast.walk(tree) if isinstance(one, ast.Expr)]
            yield from ((path, one) for one in ast.walk(tree) if one not in docstrings)


def is_option(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "option"


def rendered(node):
    """With a stand-in for whatever is known only when the message is made."""
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.JoinedStr):
        return "".join(str(rendered(getattr(one, "value", one))) for one in node.values)
    if is_option(node):
        name, *values = node.args
        return option(
            name.value if isinstance(name, ast.Constant) else "by", *map(rendered, values)
        )
    return node if isinstance(node, str) else "some text"


NODES = list(nodes())
MESSAGES = [
    (path, rendered(node))
    for path, node in NODES
    if isinstance(node, ast.JoinedStr | ast.Call) and for_command(rendered(node)) != rendered(node)
]


def test_no_message_spells_a_flag_itself():
    texts = (one.value for _, one in NODES if isinstance(one, ast.Constant))
    assert [one for one in texts if re.search(r"--[a-z]", str(one))] == [STORED]


def test_every_message_in_both_spellings():
    assert len(MESSAGES) > 300
    for path, message in MESSAGES:
        command, python = for_command(message), for_python(message)
        assert not re.search("[\ufdd0-\ufdef]", command + python), command
        assert set(re.findall(r"--[a-z-]+", command)) <= FLAGS, command
        assert "--" not in python, python
        keywords = re.findall(r"`(\w+)`|\b([a-z_]+)=", re.sub(r"='[^']*'", "=", python))
        known = {*FIELDS, *ONLY_FLAGS.get(path.name, ())}
        assert keywords and set(map("".join, keywords)) <= known, python


def test_every_value_that_a_message_advises_is_accepted():
    calls = [node.args for path, node in NODES if is_option(node) and path.name not in ONLY_FLAGS]
    advised = {
        (one[0].value, one[1].value)
        for one in calls
        if len(one) == 2 and all(isinstance(part, ast.Constant) for part in one)
    }
    assert len(advised) > 10
    people = {"time_column": "t", "time_unit": "days", "status_column": "s", "group_column": "g"}
    for name, value in advised - {("quiet", "FIRST:LAST")}:
        typed = eval(f"dict({for_python(option(name, value))})")
        if name in Settings.model_fields:
            Settings.checked(typed)
        else:
            ReadOptions.checked(people | typed)


@pytest.mark.parametrize(
    ("message", "command", "python"),
    [
        (f"give {option('step', 'month')}, or", "give --step month, or", "give step='month', or"),
        (f"{option('time_unit')} needs", "--time-unit needs", "`time_unit` needs"),
        (f"{option('by', 'sex')}: no", "--by sex: no", "by='sex': no"),
        (option("drop_missing", True), "--drop-missing", "drop_missing=True"),
        (option("event_value", 0), "--event-value 0", "event_value=0"),
        (option("reference", "007"), "--reference 007", "reference='007'"),
        (option("names", "a=1"), "--name a=1", "names='a=1'"),
        (option("quiet", "1:9", "20:30"), "--quiet 1:9 --quiet 20:30", "quiet=['1:9', '20:30']"),
        ("the value '--by' in a--by.csv",) * 3,
    ],
)
def test_each_front_end_has_its_spelling(message, command, python):
    assert (for_command(message), for_python(message)) == (command, python)


@pytest.mark.parametrize("text", ["my column", "it's $HOME; `x`", "--by", "a\nb"])
def test_a_value_stays_one_word_that_can_be_typed(text):
    assert shlex.split(for_command(option("by", text))) == ["--by", text]
    assert eval(f"dict({for_python(option('by', text))})") == {"by": text}


def test_an_error_keeps_its_options_through_other_errors_and_processes():
    with pytest.raises(InputError) as raised, about("a.csv"):
        raise InputError(f"give {option('skip', 3)}")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (str(error), for_python(marked(error))) == ("a.csv: give --skip 3", "a.csv: give skip=3")


def test_the_word_after_an_option_is_not_taken_for_its_value():
    with pytest.raises(InputError, match=r"^`wave` belongs to fit='v7', and the fit is"):
        kcor.analyze(kcor.simulate("S1"), wave="20:30")
    with pytest.raises(InputError, match="give the cohorts' `enrollment` week"):
        kcor.read(krf())


def test_a_reading_is_told_in_keywords_and_stored_in_flags(tmp_path):
    counts = kcor.read(krf(), enrollment="2020-45")
    assert "; --end changes that." in " ".join(counts.attrs["source"]["choices"])
    analysis = kcor.analyze(counts, quiet="5:20", bootstrap=0, bands="none")
    for shown in (" ".join(repr(analysis).split()), analysis._repr_html_()):
        assert "; `end` changes that." in shown
    kcor.write(analysis, tmp_path)
    for name in ("settings.json", "report.html"):
        assert "; --end changes that." in (tmp_path / name).read_text(encoding="utf-8")


def test_a_cell_that_looks_like_a_flag_is_left_alone():
    people = pd.DataFrame({"days": ["3", "see --end"], "died": 1, "arm": ["a", "b"]})
    columns = {"time_column": "days", "status_column": "died", "group_column": "arm"}
    with pytest.raises(InputError, match="'see --end'"):
        kcor.read(people, time_unit="days", **columns)
