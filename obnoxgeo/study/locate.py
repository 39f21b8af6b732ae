"""The main job: search a prepared scene, measure the find, and look for reasons to doubt it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..errors import InputError, Notice
from ..network import earth
from ..solvers.alternatives import Point, alternatives
from ..solvers.balance import Balance, Compromise, tipping_point
from ..solvers.facilities import place_facilities
from ..solvers.harm import NetworkHarm, Objective
from ..solvers.optima import Optima
from ..solvers.spanning import spanning_tree
from ..solvers.spans import Spans
from ..wording import figure, metres, position
from .diagnostics import diagnose, ties
from .outcome import Outcome
from .progress import Progress
from .scene import Scene, Service, Westmost
from .survey import Surveyor
from .table import Table


def locate(scene: Scene, progress: Progress) -> Outcome:
    progress.stage("Solving", 0.9)
    if scene.settings.facilities:
        outcome = _facilities(scene, scene.settings.facilities, progress)
    elif scene.service:
        outcome = _balanced(scene, scene.service, progress)
    elif scene.settings.tree:
        outcome = _on_tree(scene, scene.settings.tree, progress)
    else:
        outcome = _ranked(scene, scene.harm, scene.allowed)[0]
    progress.stage("Checking the result", 0.95)
    notices = scene.notices + outcome.notices + diagnose(scene, outcome.locations)
    return replace(outcome, notices=notices)


def measured(command: str, scene: Scene, points: list[Point], solver: str) -> Outcome:
    surveyor = Surveyor(scene)
    locations = [surveyor.location(point) for point in points]
    return Outcome(command, scene, surveyor, locations, locations[0].value, solver, [])


def _ranked(scene: Scene, objective: Objective, allowed: Spans) -> tuple[Outcome, list[Optima]]:
    """The best point, and any alternatives."""
    wanted, separation = scene.settings.alternatives or 1, scene.settings.separation or 0
    chooser = Westmost(scene, objective)
    options = [scene.optimum if objective is scene.harm else chooser.best(allowed)]
    solver = objective.solver
    if wanted > 1:
        options = alternatives(chooser, scene.ruler, allowed, wanted, separation, options[0])
    outcome = measured("locate", scene, [Point.first_of(option) for option in options], solver)
    if wanted == 1:
        outcome.notices.extend(ties(scene, options[0]))
    if len(options) < wanted:
        message = (
            f"Only {len(options)} of {wanted} alternatives were found: no allowed point is "
            f"{metres(separation)} from all of them. Lower --separation for more."
        )
        outcome.notices.append(Notice("fewer-alternatives", message))
    return outcome, options


def _on_tree(scene: Scene, kind: str, progress: Progress) -> Outcome:
    tree = spanning_tree(scene.problem, kind, progress.tick, scene.allowed)
    harm = NetworkHarm(scene.problem, scene.settings.solver, progress.tick, tree)
    outcome, options = _ranked(scene, harm, scene.allowed)
    claim, best = options[0].value, scene.optimum
    outcome.columns["tree_value"] = np.array([option.value for option in options])
    outcome.details["tree_value"] = claim
    if not np.allclose([claim, best.value], outcome.value, rtol=1e-7, atol=0):
        where = earth.degrees(scene.points(best.edge[:1], best.offset[:1]))[0]
        message = (
            f"The {kind} tree misleads. It claims {figure(claim)} for this point, whose true value "
            f"on the full network is {figure(outcome.value)}. The true optimum is "
            f"{figure(best.value)}, at {position(*where)}. "
            "Leave out --tree, or use --tree faithful."
        )
        outcome.notices.append(Notice("tree-misleads", message))
    return outcome


def _facilities(scene: Scene, wanted: int, progress: Progress) -> Outcome:
    separation, chooser = scene.settings.separation or 0, Westmost(scene, scene.harm)
    greedy = alternatives(chooser, scene.ruler, scene.allowed, wanted, separation, scene.optimum)
    placed = place_facilities(
        scene.harm, scene.ruler, scene.allowed, greedy, wanted, separation, progress.tick
    )
    outcome = measured("locate", scene, [Point(*point) for point in placed.points], "facilities")
    value = min(location.value for location in outcome.locations)
    bound = value if placed.optimal else placed.upper_bound
    outcome.details.update(upper_bound=bound, gap=placed.gap, optimal=placed.optimal)
    if len(placed.points) < wanted:
        outcome.details["more_impossible"] = placed.more_impossible
        more = (
            "More are proven impossible"
            if placed.more_impossible
            else ("No more were found, but more are not proven impossible")
        )
        message = (
            f"Only {len(placed.points)} of {wanted} facilities could be placed "
            f"{metres(separation)} apart. {more}. "
            "Lower --separation, or relax the constraints."
        )
        outcome.notices.append(Notice("fewer-facilities", message))
    return replace(outcome, value=value)


def _balanced(scene: Scene, service: Service, progress: Progress) -> Outcome:
    settings, vertex = scene.settings, scene.service_vertex
    harm = Westmost(scene, scene.harm)
    balance = Balance(
        harm, scene.ruler, vertex, service.weight, settings.balance or 0, progress.tick
    )
    allowed = scene.allowed.within(balance.served)
    if not len(allowed):
        raise InputError("No allowed place is connected to the service sites. Relax a constraint.")
    curve = balance.trade_off(allowed, settings.sweep) if settings.sweep else []
    if settings.balance is None:  # the balance at which the whole ranges of both terms weigh alike
        balance.q = tipping_point(curve[0], curve[-1]) if len(curve) > 1 else 0.5

    outcome = _ranked(scene, balance, allowed)[0]
    terms = [balance.at(location.point, balance.q) for location in outcome.locations]
    away = np.array([scene.ruler.to_vertices(each.point)[vertex] for each in outcome.locations])
    farthest = (away * service.weight).argmax(axis=1)
    outcome.columns.update(
        service=np.array([each.service for each in terms]),
        srv_site=service.name[farthest],
        srv_dist_m=away[np.arange(len(away)), farthest],
        cost=np.array([each.cost for each in terms]),
    )
    outcome.details.update(balance=balance.q, service=terms[0].service, cost=terms[0].cost)
    if curve:
        outcome.tables["tradeoff"] = _trade_off_table(scene, curve)
    return replace(outcome, trade_off=curve)


def _trade_off_table(scene: Scene, curve: list[Compromise]) -> Table:
    edge, offset = np.array([p.edge for p in curve]), np.array([p.offset for p in curve])
    xyz, tips = scene.points(edge, offset), [tipping_point(*pair) for pair in pairwise(curve)]
    lon, lat = earth.degrees(xyz).T
    columns = {
        "point": np.arange(1, len(curve) + 1),
        "lon": lon,
        "lat": lat,
        "q_from": np.array([0.0, *tips]),
        "q_to": np.array([*tips, 1.0]),
        "service": np.array([point.service for point in curve]),
        "value": np.array([point.value for point in curve]),
    }
    return Table(xyz, None, columns)
