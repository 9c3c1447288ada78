"""The plugin's hooks into BlueSky, against a stand-in for each way that BlueSky resumes navigation.

`make bench BENCH=bluesky ARGS=--checks-only` checks the same in BlueSky itself.
"""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from integrations.bluesky import deconflict as plugin

IDS = ["TOLD", "OTHER", "FAR"]
MVP_TRACK_DEG = 123.0
both_layouts = pytest.mark.parametrize("apart", [False, True], ids=["1.1.1", "22fdf9e"])


def selectable():
    """A new family of BlueSky's replaceable singletons, one of which is selected."""

    class Singleton(type):
        def __call__(cls):
            if not cls.is_instantiated():
                cls.instance = super().__call__()
            return cls.instance

    class Base(metaclass=Singleton):
        chosen = None

        @classmethod
        def is_instantiated(cls):
            return "instance" in vars(cls)

        @classmethod
        def select(cls, instance=None):
            Base.chosen = cls

        @classmethod
        def selected(cls):
            return Base.chosen or Base

        @classmethod
        def derived(cls):
            return {one.__name__.upper(): one for one in cls.__subclasses__()}

    return Base


def mark_conflicts(method, conf, active):
    """As BlueSky does: an aircraft is steered from its conflict's detection until it has passed."""
    method.resopairs |= conf.pairs
    for pair in method.resopairs:
        active[list(pair)] = pair not in conf.passed
    method.resopairs -= conf.passed


def asas_module(apart):
    """If `apart`, navigation is resumed by a class of its own, and not by the resolver."""

    class ConflictResolution(selectable()):
        settrafarrays = staticmethod(nullcontext)

        def __init__(self):
            self.resofach = self.resofacv = 1.05
            for name in ("active", "resooffac", "noresoac"):
                setattr(self, name, np.zeros(len(IDS), bool))
            for name in ("trk", "tas", "alt", "vs"):
                setattr(self, name, np.zeros(len(IDS)))
            if not apart:
                self.resopairs = set()

    class MVP(ConflictResolution):
        def update(self, conf, ownship, intruder):
            self.trk[:] = MVP_TRACK_DEG
            if not apart:
                mark_conflicts(self, conf, self.active)

    resume_navigation = selectable()

    class PastCPA(resume_navigation):
        def __init__(self):
            self.resopairs = set()

        def resumenav(self, conf, ownship, intruder):
            mark_conflicts(self, conf, ownship.cr.active)

    detection = selectable()
    module = SimpleNamespace(
        ConflictResolution=ConflictResolution,
        MVP=MVP,
        ConflictDetection=detection,
        StateBased=type(detection)("StateBased", (detection,), {}),
    )
    if apart:
        module.ResumeNavigation = resume_navigation
        module.PastCPA = PastCPA
    return module


class BlueSky:
    """The plugin, loaded and selected. Its controller gives the orders in `steering`."""

    def __init__(self, monkeypatch, folder, apart):
        self.asas = asas_module(apart)
        self.said = []
        self.steering = {}
        self.conf = SimpleNamespace(pairs=set(), passed=set())
        package = SimpleNamespace(
            __file__=str(folder / "__init__.py"),
            settings=SimpleNamespace(deconflict_mode="advise", deconflict_interval_s=5),
            stack=SimpleNamespace(echo=self.said.append, command=lambda *_, **__: None),
            sim=SimpleNamespace(simt=0),
        )
        modules = {
            "bluesky": package,
            "bluesky.tools.aero": SimpleNamespace(casormach2tas=None),
            "bluesky.traffic": SimpleNamespace(asas=self.asas),
            "bluesky.traffic.asas": self.asas,
        }
        for name, module in modules.items():
            monkeypatch.setitem(sys.modules, name, module)
        planes = [SimpleNamespace(id=name) for name in IDS]
        monkeypatch.setattr(plugin, "read_planes", lambda *_: planes)
        monkeypatch.setattr(plugin, "read_rules", lambda *_: plugin.Rules())
        monkeypatch.setattr(plugin.Controller, "update", lambda *_: self.steering)
        plugin._register(package, plugin.Service())
        self.resolver = self.asas.ConflictResolution.derived()["DECONFLICT"]()
        self.resolver.levelled = np.zeros(len(IDS), bool)  # BlueSky sizes it to the traffic
        self.traf = SimpleNamespace(id=IDS, cr=self.resolver, ap=SimpleNamespace(route=IDS))
        self.reso()

    def reso(self):
        """The command RESO DECONFLICT."""
        self.resolver.select()
        if hasattr(self.asas, "PastCPA"):
            self.asas.PastCPA.select()

    def step(self):
        """One step of the simulation. Gives the track of each aircraft that is steered."""
        self.resolver.update(self.conf, self.traf, self.traf)
        resuming = getattr(self.asas, "ResumeNavigation", None)
        if resuming and resuming.selected() is not resuming:
            resuming.selected()().resumenav(self.conf, self.traf, self.traf)
        return {IDS[k]: self.resolver.trk[k] for k in self.resolver.active.nonzero()[0]}


def flying_east():
    return plugin.Steering(450j, level_ft=None, skip=0, off_route=False)


@both_layouts
def test_only_an_aircraft_with_an_order_is_steered(monkeypatch, tmp_path, apart):
    bluesky = BlueSky(monkeypatch, tmp_path, apart)
    bluesky.conf.pairs = {(0, 1)}
    bluesky.steering = {"TOLD": flying_east()}
    assert bluesky.step() == {"TOLD": 90}
    bluesky.reso()
    assert bluesky.step() == {"TOLD": 90}


@both_layouts
def test_mvp_steers_a_conflict_until_it_has_passed_and_other_orders_stand(
    monkeypatch, tmp_path, apart
):
    bluesky = BlueSky(monkeypatch, tmp_path, apart)
    bluesky.resolver.controller.fault = "no answer"
    bluesky.steering = {"FAR": flying_east()}
    avoiding = {"TOLD": MVP_TRACK_DEG, "OTHER": MVP_TRACK_DEG, "FAR": 90}
    bluesky.conf.pairs = {(0, 1)}
    assert bluesky.step() == avoiding
    bluesky.conf.pairs = set()
    assert bluesky.step() == avoiding
    bluesky.conf.passed = {(0, 1)}
    assert bluesky.step() == {"FAR": 90}


@both_layouts
def test_a_second_hand_over_forgets_the_conflicts_of_the_first(monkeypatch, tmp_path, apart):
    bluesky = BlueSky(monkeypatch, tmp_path, apart)
    bluesky.resolver.controller.fault = "no answer"
    bluesky.conf.pairs = {(0, 1)}
    assert bluesky.step()
    bluesky.conf.pairs = set()
    for fault in (None, "no answer"):
        bluesky.resolver.controller.fault = fault
        assert not bluesky.step()


@pytest.mark.parametrize(("source", "warnings"), [(b"a = 1\r\n", 0), (b"a = 2\n", 1)])
def test_a_version_that_has_not_been_tried_is_warned_of(monkeypatch, tmp_path, source, warnings):
    file = tmp_path / "traffic" / "asas" / "resolution.py"
    file.parent.mkdir(parents=True)
    file.write_bytes(b"a = 1\n")
    monkeypatch.setattr(plugin, "TRIED", {plugin.fingerprint(tmp_path): "release 9"})
    file.write_bytes(source)
    bluesky = BlueSky(monkeypatch, tmp_path, apart=True)
    bluesky.step()
    assert len(bluesky.said) == warnings
    assert all("has not been tried" in words and "release 9" in words for words in bluesky.said)
