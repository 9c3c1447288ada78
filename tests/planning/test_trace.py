"""The agenda's order, and what `stopped`, `stats` and `--verbose` tell of a solve."""

import numpy as np
import pytest

from models.traffic.generate import generate
from solvers.planning.agenda import Agenda
from solvers.planning.steps import Group
from tests.support.routes import after_a_turn
from tests.support.traffic import crossing_pair, head_on, resolved
from tests.support.words import advised


def group(*members, round=0):
    return Group(members=np.array(members), round=round)


def test_the_agenda_gives_every_first_look_before_any_longer_search_and_small_groups_first():
    agenda = Agenda()
    groups = [group(0, 1, round=1), group(2, 3, 4), group(5, 6)]
    for each in groups:
        agenda.add_group(each)
    order = []
    while agenda:
        order.append(agenda.first().group)
        agenda.remove(order[-1])
    assert order == groups[::-1]


def test_a_merged_group_takes_the_place_of_its_parts():
    agenda = Agenda()
    for each in (group(0, 1), group(2, 3), group(4, 5)):
        agenda.add_group(each)
    assert agenda.with_their_groups([0, 2, 9]) == {0, 1, 2, 3, 9}
    agenda.add_group(merged := group(0, 1, 2, 3, 9))
    assert len(agenda) == 2
    assert [entry.group for entry in agenda.entries_of([1, 3])] == [merged]


@pytest.mark.parametrize(
    ("scenario", "status", "stopped"),
    [
        (crossing_pair(), "optimal", "proven"),
        (head_on(6), "infeasible", "proven"),
        (after_a_turn(), "feasible", "exhausted"),
        (generate("circle", 16, 0) | {"time_limit_s": 0.3}, "feasible", "time_limit"),
    ],
)
def test_an_answer_says_why_it_stopped(scenario, status, stopped):
    answer = resolved(scenario)
    assert (answer["status"], answer["stopped"]) == (status, stopped)
    assert "stats" not in answer


def test_the_steps_of_resolve_give_the_closed_form_of_a_head_on_pair():
    (step,) = resolved(head_on(80, stats=True, allow=["speed", "heading"]))["stats"]
    # Each turns by the angle whose sine is 5/80, and slows to its cosine.
    assert step["value"] == pytest.approx(2 * (5 / 80) ** 2, rel=1e-4)
    assert step["bound"] == pytest.approx(step["value"], rel=1e-3)
    told = [step[key] for key in ("step", "solver", "aircraft", "stopped", "adopted")]
    assert told == ["model", "native", 2, "proven", True]


def test_the_steps_of_advise_end_with_the_answers_cost():
    answer = advised(crossing_pair(stats=True))
    last = answer["stats"][-1]
    assert (last["step"], last["stopped"]) == ("menu", "proven")
    assert last["value"] == pytest.approx(answer["cost"])


@pytest.mark.parametrize("job", ["resolve", "advise"])
def test_verbose_prints_a_line_for_each_step_and_leaves_the_json_alone(cli, job):
    run = cli(job, "-", "--json", "--stats", "--verbose", stdin=after_a_turn())
    steps = [each["step"] for each in run.json["stats"]]
    assert [line.split(":")[0].split(" s  ")[1] for line in run.err.splitlines()] == steps != []
