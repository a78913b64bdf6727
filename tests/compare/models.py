"""Seeded models of every family, and custom ones that use every part of a model file."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

Spec = dict[str, Any]


@dataclass
class Model:
    spec: Spec
    species: list[str]
    ranges: list[str]  # NAME=LOW:HIGH, for two parameters that are worth varying
    skips: tuple[str, ...] = ()  # commands that would take too long
    tables: dict[str, str] = field(default_factory=dict)  # files that the spec names


class Dice(random.Random):
    """Short numbers, so that a model that shows a difference can be read."""

    def number(self, low: float, high: float) -> float:
        return float(f"{self.uniform(low, high):.3g}")

    def vector(self, n: int, low: float, high: float) -> list[float]:
        return [self.number(low, high) for _ in range(n)]

    def matrix(self, n: int, diagonal: float, low: float, high: float) -> list[list[float]]:
        return [[diagonal if i == j else self.number(low, high) for j in range(n)]
                for i in range(n)]

    def values(self, names: str, low: float, high: float) -> Spec:
        return {name: self.number(low, high) for name in names.split()}


def numbered(letter: str, n: int) -> list[str]:
    return [f"{letter}{i + 1}" for i in range(n)]


def family(d: Dice, name: str, species: list[str], parameters: Spec, *ranges: str) -> Model:
    spec = {"model": name, "species": species, "parameters": parameters,
            "initial": [d.randint(1, 15) / 10 for _ in species],
            "time": {"end": d.choice([5, 12, 30]), "step": d.choice([0.7, 1, 2.5])}}
    return Model(spec, species, list(ranges))


def custom(d: Dice, equations: dict[str, str], parameters: Spec, *ranges: str) -> Model:
    model = family(d, "custom", list(equations), parameters, *ranges)
    model.spec["equations"] = equations
    return model


def logistic(d: Dice) -> Model:
    return family(d, "logistic", ["N"], d.values("r K", 0.2, 3), "r=0:2", "K=0.5:4")


def competition(d: Dice, n: int = 0) -> Model:
    n = n or d.choice([2, 2, 3, 4, 6])
    form = d.choice(["alpha", "sigma"])
    parameters = {"r": d.vector(n, 0.3, 1.5), "K": d.vector(n, 1, 2),
                  form: d.matrix(n, 1, 0, 1.6 if n < 4 else 0.9)}
    return family(d, "competition", numbered("N", n), parameters,
                  d.choice(["alpha", "sigma"]) + "1_2=0:2", "K2=0.5:3")


def degenerate(d: Dice) -> Model:
    """Round numbers, which give ties, zero eigenvalues and continua."""
    n = d.choice([2, 2, 3])
    matrix = [[d.choice([-1, -1, -1, -2, 0] if i == j else [-1, -1, -2, 0, 1]) for j in range(n)]
              for i in range(n)]
    parameters = {"r": [d.choice([1, 1, 1, 0, -1]) for _ in range(n)], "A": matrix}
    model = family(d, "glv", numbered("N", n), parameters, "r1=-1:2", "A1_2=-2:0")
    model.skips = ("plane", "outcome")
    return model


def predation(d: Dice) -> Model:
    name = d.choice(["predator-prey", "logistic-prey", "holling2"])
    parameters = d.values("alpha beta", 0.6, 1.4) | d.values("gamma delta", 0.3, 0.7)
    if name != "predator-prey":
        parameters["K"] = d.number(0.5, 8)
    if name == "holling2":
        parameters["h"] = d.number(0.2, 0.8)
    first = "alpha=0.5:2" if name == "predator-prey" else "K=0.5:8"
    return family(d, name, ["prey", "predator"], parameters, first, "gamma=0.2:0.8")


def rosenzweig_macarthur(d: Dice) -> Model:
    parameters = d.values("r a", 0.7, 1.3) | d.values("h e m", 0.3, 0.6) | d.values("K", 1, 7)
    return family(d, "rosenzweig-macarthur", ["hare", "lynx"], parameters, "K=7:1", "m=0.2:0.7")


def glv(d: Dice) -> Model:
    n = d.choice([1, 2, 3, 3, 5, 8])
    parameters = {"r": d.vector(n, -0.3, 1.2), "A": d.matrix(n, -1, -2.4 / n, 1.2 / n)}
    return family(d, "glv", numbered("N", n), parameters, "r1=-0.5:1.5", "A1_1=-2:-0.5")


def draw(d: Dice, n: int) -> Spec:
    return {"random": d.choice(["normal", "uniform", "lognormal"]), "mean": -0.5 / n,
            "sd": d.number(0.2, 0.5) / n**0.5, "connectance": d.choice([0.4, 1]),
            "diagonal": -1, "seed": d.randint(1, 999)}


def community(d: Dice) -> Model:
    n = d.choice([3, 5, 9])
    return family(d, "community", numbered("N", n), {"K": d.vector(n, 0.5, 2), "A": draw(d, n)},
                  "K1=0.2:2", "A.sd=0.05:0.3")


def large(d: Dice) -> Model:
    """Past the limits of the exhaustive search (20) and of the expression graph (32)."""
    n = d.choice([22, 33, 40, 70])
    name, vector = d.choice([("glv", "r"), ("community", "K")])
    model = family(d, name, numbered("N", n), {vector: d.vector(n, 0.2, 1.2), "A": draw(d, n)},
                   f"{vector}1=0.2:2", "A.sd=0.01:0.05")
    if d.random() < 0.3:
        model.spec["add"] = {"N1": "0.01"}
    model.skips = ("bifurcate", "plane", "fit", "spread", "invade", "outcome", "phase")
    return model


def consumer_resource(d: Dice) -> Model:
    n, m = d.randint(1, 2), d.randint(1, 2)
    parameters = {"c": [d.vector(m, 0.2, 1) for _ in range(n)], "m": d.vector(n, 0.2, 0.6),
                  "w": d.vector(m, 0.5, 1), "r": d.vector(m, 0.5, 2), "K": d.vector(m, 1, 3)}
    return family(d, "consumer-resource", numbered("N", n) + numbered("R", m), parameters,
                  "m1=0.1:2", "K1=0.5:3")


SMOOTH = ["({} + {})", "({} - {})", "{}*{}", "{}/(2 + ({})^2)", "-({})^2", "({})**3",
          "(1 + ({})^2)^-0.7", "2^tanh({})", "(2 + sin({}))^cos({})", "exp(-({})^2)",
          "log(1 + ({})^2)", "sqrt(1 + ({})^2)", "sin(pi*{})", "cos({})", "tanh({})"]
KINKED = ["abs({} - 0.6)", "min({}, {})", "max({}, 0.7)"]


def formula(d: Dice, forms: list[str], names: list[str], depth: int) -> str:
    if depth == 0:
        return d.choice(names)
    form = d.choice(forms)
    return form.format(*(formula(d, forms, names, depth - 1) for _ in range(form.count("{}"))))


def functions(d: Dice, forms: list[str] = SMOOTH) -> Model:
    """The tanh keeps growth bounded, whatever the formula."""
    species = ["x", "y", "z"][:d.choice([1, 2, 2, 2, 3])]
    equations = {s: f"{s}*(r - {s} + c*tanh(f{s}))" for s in species}
    model = custom(d, equations, d.values("r c", 0.3, 0.9), "r=-0.2:1.2", "c=0:1")
    model.spec["let"] = {f"f{s}": formula(d, forms, species * 2 + ["r"], 2) for s in species}
    return model


def kinks(d: Dice) -> Model:
    return functions(d, SMOOTH[:3] + KINKED * 2)


def harvested(d: Dice) -> Model:
    model = competition(d, 2)
    model.spec["parameters"]["H"] = d.number(0.02, 0.4)
    model.spec["add"] = {"N1": d.choice(["-H", "H", "-H*N1", "-H*N1/(0.2 + N1)", "-H*sqrt(N1)",
                                         "-min(H, N1)", "-H*N1^1.5*N2"])}
    model.ranges[0] = "H=0:0.6"
    return model


def forced(d: Dice) -> Model:
    model = competition(d, 2)
    season, period = d.choice([("cos(2*pi*t)", 1), ("sin(t)", 0), ("abs(sin(pi*t/2))", 2),
                               ("max(0, sin(pi*t))", 2), ("exp(-50*(t - 3)^2)", 0),
                               ("tanh(t - 4)", 0), ("sin(t)*cos(sqrt(2)*t)", 0)])
    model.spec["parameters"] |= {d.choice(["K1", "r1"]): f"1.2*(1 + eps*{season})",
                                 "eps": d.number(0.1, 0.8)}
    if period:
        model.spec["time"]["period"] = period
    model.ranges[0] = "eps=0:0.8"
    model.skips = ("outcome",)
    return model


def events(d: Dice) -> Model:
    model = competition(d, 2)
    model.spec["parameters"] |= d.values("T", 1.5, 3) | d.values("keep", 0.4, 0.9)
    model.spec["events"] = d.choice([
        [{"at": "T", "every": "T", "set": {"N1": "keep*N1", "N2": "keep*N2"}}],
        [{"at": 0, "every": "T", "until": "3*T", "set": {"N1": "N1 + keep"}}],
        [{"at": "T", "set": {"r": [0.5, 0.2], "r2": "keep"}}, {"at": 4, "set": {"K": 3}}],
        [{"at": 1, "set": {"N2": 0}}, {"at": "T", "set": {"N2": 0.1, "N1": "keep*N1"}}],
        [{"at": "T", "set": {"N1": "keep*N2", "N2": "N1"}}, {"at": "T", "set": {"K1": "1 + N1"}}],
        [{"at": 1, "every": 4, "set": {"K1": "keep"}}, {"at": "T", "every": 4, "set": {"K1": 2}}],
    ])
    model.ranges = ["keep=0.3:0.9", "T=1.5:3"]
    model.skips = ("outcome",)
    return model


def settings(d: Dice) -> Model:
    kinds: list[Callable[[Dice], Model]] = [competition, predation, harvested]
    model = d.choice(kinds)(d)
    model.spec |= {"title": 'A "title", with_marks & <signs>', "version": 1}
    model.spec["extinction_threshold"] = d.choice([0.15, {model.species[0]: 0.4}])
    model.spec["time"] = d.choice([{"at": [0, 0.1, 1, 7.5, 20]}, {"start": -3, "end": 9, "step": 5},
                                   {"start": 1990, "end": 2000, "step": 0.9}])
    model.spec["solver"] = d.choice([{"rtol": 1e-5}, {"rtol": 1e-13, "atol": 1e-12},
                                     {"max_steps": 8}, {"method": "rkf45"}])
    return model


def reactions(d: Dice) -> Model:
    birth = d.choice(["b*x", "b*x*(1 + 0.5*sin(t))", "b*min(x, 1)", "b*x/(1 + x) + 0.1"])
    model = family(d, "custom", ["x", "y"], d.values("b a m", 0.4, 1.2), "b=0.2:2", "m=0.2:1.5")
    model.spec["reactions"] = [
        {"change": {"x": 1}, "rate": birth}, {"change": {"x": -2}, "rate": "0.2*x^2"},
        {"change": {"x": -1, "y": 1}, "rate": "a*x*y"}, {"change": {"y": -1}, "rate": "m*y"}]
    model.skips = ("outcome",)
    return model


def signed(d: Dice) -> Model:
    equations = d.choice([
        {"u": "v", "v": "a*(b - u^2)*v - u"}, {"u": "a + b*u - u^3"},
        {"u": "u - u^3/3 - v + a", "v": "0.2*(u + 0.7 - b*v)"},
        {"u": "a - u^2 - 0.1*N", "N": "N*(b - N - u^2)"},
        {"u": "-v + a*u*(b - u^2 - v^2)", "v": "u + a*v*(b - u^2 - v^2)"}])
    model = custom(d, equations, d.values("a b", 0.3, 1), "b=-0.5:1", "a=0.2:1")
    model.spec["signed"] = [s for s in equations if s != "N"]
    return model


def conserved(d: Dice) -> Model:
    equations = d.choice([
        {"S": "g*I - b*S*I", "I": "b*S*I - g*I"},
        {"S": "0.3*R - b*S*I", "I": "b*S*I - g*I", "R": "g*I - 0.3*R"},
        {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"},
        {"p": "p*q*(b*q - g*p)", "q": "p*q*(g*p - b*q)"}])
    model = custom(d, equations, d.values("b g", 0.3, 1.5), "b=0.1:2", "g=0.3:1")
    model.skips = ("outcome",)
    return model


def stages(d: Dice) -> Model:
    equations = {"J": "b*A - (g + 0.2)*J", "A": "g*J - A*(0.3 + A + c*rival)",
                 "rival": "rival*(1 - rival - c*A)"}
    return custom(d, equations, d.values("b g c", 0.4, 1.6), "b=0.1:2", "c=0.2:1.5")


def stiff(d: Dice) -> Model:
    equations = d.choice([
        {"R": "k*(1 - R - R*N)", "N": "N*(R - m)"},
        {"x": "x*(1 - x) - k*(x - y)", "y": "k*(x - y) - m*y"},
        {"R": "k*R*(1 - R - N)", "N": "N*(R - m)"}])
    parameters = {"k": d.choice([1e3, 1e5, 1e7]), "m": d.number(0.2, 0.8)}
    model = custom(d, equations, parameters, "m=0.1:1.3", "k=1e3:1e4")
    model.skips = ("methods", "fit", "outcome")
    return model


def tipping(d: Dice) -> Model:
    """Cusps, Bogdanov-Takens and Bautin points, folds of cycles and homoclinic orbits."""
    equations, first, second = d.choice([
        ({"x": "a*x*(1 - x/b) - x^2/(1 + x^2)"}, "a=0.2:0.8", "b=3:12"),
        ({"x": "x - x*y/(1 + a*x) - 0.01*x^2", "y": "x*y/(1 + a*x) - y - b*y^2"},
         "a=0.1:0.9", "b=0.05:0.3"),
        ({"x": "x*(x - a)*(1 - x) - x*y", "y": "y*(x - b)"}, "b=0.3:1.1", "a=0.1:0.3"),
        ({"x": "x*(1 - x/a) - x*y/(1 + x^2)", "y": "y*(x/(1 + x^2) - b)"},
         "a=0.5:4", "b=0.3:0.48")])
    parameters = {text[0]: d.number(*map(float, text[2:].split(":"))) for text in (first, second)}
    return custom(d, equations, parameters, first, second)


def failing(d: Dice) -> Model:
    rate = d.choice(["a*x^2 + b", "a*x*exp(b*x)", "a*log(x - b) - 1", "-a/(x + b - 0.1)",
                     "a*sqrt(2*b - t)", "a*b*x"])
    return custom(d, {"x": rate}, d.values("a b", 0.3, 1), "a=-1:1", "b=0.1:1")


def odd_names(d: Dice) -> Model:
    first, second = d.sample(["E. coli", "größe", "status", "=sum", "a,b", "K1", "種"], 2)
    equations = {first: f"`{first}`*(α - `{first}` - c*`{second}`)",
                 second: f"`{second}`*(1 - `{second}` - c*`{first}`)"}
    return custom(d, equations, d.values("α c", 0.3, 1.4), "α=0.2:2", "c=0.2:1.5")


def tabled(d: Dice) -> Model:
    model = competition(d, 3)
    stem, mark = f"table-{d.getrandbits(32):08x}", d.choice([",", ";", "\t", " ", "|"])

    def table(rows: list[list[Any]]) -> str:
        text = "".join(mark.join(map(str, row)) + "\r\n" for row in rows)
        return d.choice(["", "# a note\n", "\ufeff"]) + text.replace(".", "," if mark == ";" else ".")

    names, matrix = model.species[::-1], d.matrix(3, 1, 0.11, 0.99)
    model.tables = {
        f"{stem}-alpha.csv": table([["species", *names], *([s, *row] for s, row in zip(names, matrix))]),
        f"{stem}-rates.csv": table([["name", "r", "K"], *([s, *d.vector(2, 1, 2)] for s in names)])}
    model.spec["parameters"] = {"alpha": {"csv": f"{stem}-alpha.csv"}} | {
        name: {"csv": f"{stem}-rates.csv", "column": name} for name in "rK"}
    return model


KINDS: list[tuple[Callable[[Dice], Model], int]] = [
    (logistic, 4), (competition, 24), (degenerate, 24), (predation, 18), (rosenzweig_macarthur, 6),
    (glv, 16), (community, 6), (large, 8), (consumer_resource, 8), (functions, 30), (kinks, 14),
    (harvested, 16), (forced, 16), (events, 18), (settings, 12), (reactions, 10), (signed, 12),
    (conserved, 10), (stages, 6), (stiff, 8), (tipping, 12), (failing, 12), (odd_names, 6),
    (tabled, 6)]


def generate() -> Iterator[tuple[str, Model]]:
    """Each model is seeded by its name, so one more changes none of the others."""
    for kind, count in KINDS:
        for k in range(count):
            name = f"{kind.__name__}-{k + 1}"
            d = Dice(name)
            model = kind(d)
            model.spec["space"] = {
                "length": 30, "cells": 40, "diffusion": d.number(0.2, 1),
                "introduce": {model.species[0]: {"from": 0, "to": 3.1, "value": 1.6}}}
            yield name, model


def spoil(d: Dice, value: Any) -> Any:
    """A copy of some JSON with one mistake in it."""
    if isinstance(value, dict) and value and d.random() < 0.95:
        key, chance = d.choice(list(value)), d.random()
        rest = {k: v for k, v in value.items() if k != key}
        if chance < 0.2:
            return rest if chance < 0.1 else rest | {key + "s": value[key]}
        return value | {key: spoil(d, value[key])}
    if isinstance(value, list) and value and d.random() < 0.8:
        return d.choice([value[1:], value + value[:1], [spoil(d, value[0])] + value[1:]])
    if isinstance(value, str) and value and d.random() < 0.8:
        at = d.randrange(len(value))
        return value[:at] + d.choice(["", "(", ")", "*", " q", ",", "`", "$"]) + value[at + 1:]
    return d.choice([-1, 0, 1e308, 0.5, None, True, "", "t", "1/0", "x y", [], [[1]], {}, {"a": 1}])
