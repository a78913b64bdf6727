"""The shell lines that are compared, and the files that they read."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from models import Dice, Model, generate, spoil

COMMANDS = ("run classify equilibria invade sweep phase bifurcate fit stochastic spread convert "
            "check example").split()
METHODS = "rk2 rk4 rkf45 rkck rk8pd rk1imp rk2imp rk4imp bsimp msadams msbdf".split()
ALL_FORMATS = ("text", "csv", "json")
DATA_FORMATS = ("csv", "json")


@dataclass
class Suite:
    files: dict[str, bytes] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def add_file(self, name: str, text: str, encoding: str = "utf-8") -> str:
        self.files[f"models/{name}"] = text.encode(encoding)
        return f"models/{name}"


def in_formats(line: str, formats: tuple[str, ...]) -> list[str]:
    return [f"{line} --format {name}" for name in formats]


def everyday(path: str) -> Iterator[str]:
    """What takes no time, on any model."""
    yield from in_formats(f"lvsim check {path}", ("text", "json"))
    yield from in_formats(f"lvsim run {path}", DATA_FORMATS)


def for_example(path: str) -> Iterator[str]:
    yield from everyday(path)
    yield f"lvsim example {Path(path).stem}"
    yield f"lvsim phase {path} --orbits 1 --digits 12"
    for command in ("equilibria", "classify", "invade"):
        yield from in_formats(f"lvsim {command} {path}", ALL_FORMATS)
    for form in ("competition", "sigma", "glv"):
        yield f"lvsim convert {path} --to {form}"


def for_model(d: Dice, path: str, model: Model) -> Iterator[tuple[str, float, str]]:
    """Each line, after the name that a model skips it by and the share of models that get it."""

    def some(line: str, formats: tuple[str, ...], *extras: str) -> str:
        plot = " --plot figure.gp" if "PLOT" in line and d.random() < 0.25 else ""
        extra = d.choice(("", *extras))
        return f"lvsim {line.replace(' PLOT', plot)} --format {d.choice(formats)} {extra}".strip()

    first, second = model.ranges
    grid = f"{path} --vary {first}:7 --vary {second}:5"
    reports = "--report final,min,max,mean"
    method = d.choice(METHODS)
    rtol = 1e-4 if method in ("rk1imp", "rk2imp", "rk2") else 1e-7
    solver = f"--set solver.method={method} --set solver.rtol={rtol} --set solver.max_steps=2e4"
    chain = f"stochastic {path} --seed {d.randint(1, 99)} --max-count 1e5 --set solver.max_steps=2e5"
    front = "--set initial=0" if len(model.species) == 1 or d.random() < 0.5 else (
        f"--set 'initial.{model.species[0]}=0'")
    space = f"spread {path} --set solver.rtol=1e-6 --set solver.max_steps=2000"

    for line in everyday(path):
        yield "run", 1, line
    yield "run", 0.5, some(f"run {path} PLOT", DATA_FORMATS, "--log10", "--digits 5", front)
    yield "methods", 1, f"lvsim run {path} {solver}"
    yield "methods", 0.1, f"lvsim sweep {path} --vary {first}:3 {reports} {solver}"
    yield "convert", 0.6, f"lvsim convert {path} --to {d.choice(['competition', 'sigma', 'glv'])}"
    yield "equilibria", 1, f"lvsim equilibria {path} --format json"
    yield "equilibria", 0.7, some(f"equilibria {path}", ("text", "csv"), "--only stable",
                                  "--only uninvadable", "--box 3")
    yield "classify", 1, f"lvsim classify {path} --format json"
    yield "classify", 0.5, some(f"classify {path}", ("text", "text", "csv"), front)
    yield "invade", 0.7, some(f"invade {path}", ALL_FORMATS, "--closed",
                              f"--invader '{model.species[0]}'")
    yield "sweep", 1, f"lvsim sweep {grid} {reports}"
    yield "sweep", 0.6, f"LVSIM_ISA=portable lvsim sweep {grid} {reports} --transient 2"
    yield "sweep", 0.2, f"LVSIM_ISA=avx2 lvsim sweep {grid} {reports}"
    yield "sweep", 0.5, some(f"sweep {grid} --report {d.choice(['final', 'min', 'max', 'mean'])}",
                             DATA_FORMATS, "--shard 2/3", "--shard 2/3 --interleave",
                             "--plot figure.gp")
    yield "sweep", 0.2, some(f"sweep {path} --vary {first} --vary {second} --sample 9 PLOT",
                             DATA_FORMATS, "--seed 5")
    yield "outcome", 0.3, some(f"sweep {path} --vary {first}:3 --report outcome PLOT", DATA_FORMATS)
    yield "outcome", 0.1, some(f"sweep {path} --vary initial=0.1:2:4 --report outcome", DATA_FORMATS)
    yield "phase", 0.3, some(f"phase {path} --orbits 2 PLOT", DATA_FORMATS, "--box 3", "--from 1,1")
    yield "bifurcate", 0.6, some(f"bifurcate {path} --vary {first} PLOT", ALL_FORMATS)
    yield "plane", 0.2, some(f"bifurcate {path} --vary {first} --vary {second} PLOT", ALL_FORMATS)
    if "equations" not in model.spec:
        yield "stochastic", 0.8, some(f"{chain} --size 20 --replicates 3 PLOT", DATA_FORMATS,
                                      "--counts", "--dilution binomial")
        yield "stochastic", 0.6, some(f"{chain} --size 1000 --method tau-leap", DATA_FORMATS,
                                      "--epsilon 0.1", "--dilution binomial")
        yield "stochastic", 0.4, some(f"{chain} --size 10 --summary --replicates 30 PLOT",
                                      ALL_FORMATS, "--method tau-leap")
        yield "stochastic", 0.2, some(f"{chain} --size 10 --expect 't + {model.species[0]}^2'",
                                      ALL_FORMATS, "--counts")
    yield "spread", 0.3, some(f"{space} PLOT", DATA_FORMATS, front)
    yield "spread", 0.3, some(f"{space} --speed {front}", DATA_FORMATS)
    if len(model.species) <= 3:
        yield "fit", 0.25, f"lvsim run {path} --digits 2 > counts.csv; " + some(
            f"fit {path} counts.csv --free {first.split('=')[0]} --starts 2 --max-iterations 20 "
            "--save fitted.json PLOT", ALL_FORMATS, "--loss log", "--method regression",
            "--intervals profile", "--ridge 0.01")


def for_counts(suite: Suite) -> Iterator[str]:
    """The same counts as several programs would save them, and spoilt."""
    d = Dice("counts")
    rows = [(t, *(round(top / (1 + 20 * math.exp(-rate * t)) * d.uniform(0.9, 1.1), 2)
                  for top, rate in ((70, 0.8), (45, 0.6)))) for t in range(1, 13)]

    def table(header: str, row: str) -> str:
        return header + "\n" + "".join(row.format(*values) + "\n" for values in rows)

    wide = table("day,a,b", "{},{},{}")
    texts = {
        "wide": wide, "gaps": wide + "13,NA,44\n14,0,\n", "ragged": wide + "13,1\n",
        "words": wide + "13,#DIV/0!,3\n", "negative": wide + "13,-1,3\n", "empty": "",
        "quote": wide + '13,"1,3\n', "thousands": wide + '13,"1,234.5",3\n',
        "titled": table("My counts\n\nDay;A;B\n(days);(n);(n)", "{};{};{}").replace(".", ","),
        "dates": table("date\ta\tb", "2024-02-{:02}\t{}\t{}"),
        "packed": table("date,a,b", "202402{:02},{},{}"),
        "numpy": table("# t a b", "{:e} {:e} {:e}"),
        "r": table('"","time","a","b"', '"{0}",{0},{1},{2}'),
        "long": table("time,species,count", "{0},a,{1}\n{0},b,{2}"),
        "series": table("site,t,a,b", "A,{0},{1},{2}\nB,{0},{2},0"),
        "total": table("t,a,b,Total", "{0},{1},{2},100")}
    paths = [suite.add_file(f"counts-{name}.csv", text) for name, text in texts.items()]
    paths += [suite.add_file(f"counts-{code}.csv", wide.replace("b", "é"), code)
              for code in ("utf-16", "cp1252")]
    bare = suite.add_file("bare.json", '{"model": "competition"}')
    for path in paths:
        yield f"lvsim fit {bare} {path} --starts 2 --format {d.choice(ALL_FORMATS)}"
        yield f"lvsim sweep examples/allee.json --table {path}"


def suite_of(root: Path) -> Suite:
    suite = Suite()
    for pattern in ("examples/*.json", "examples/fit/*", "tests/fuzz/corpus/*/*"):
        for file in sorted(root.glob(pattern)):
            suite.files[str(file.relative_to(root))] = file.read_bytes()
    for path in list(suite.files):
        if Path(path).parent.name == "examples":
            suite.lines += for_example(path)
        elif Path(path).parent.name == "model":
            suite.lines += everyday(path)
        elif Path(path).parent.name == "table":
            suite.lines.append(f"lvsim check examples/chaos.json --set 'r={{\"csv\": \"{path}\"}}'")
    for command in COMMANDS:
        suite.lines += [f"lvsim {command} --help", f"lvsim {command}", f"lvsim {command} absent.json",
                        f"lvsim {command} examples/allee.json --formt csv"]
    suite.lines += for_counts(suite)
    written = (Path(__file__).parent / "lines").read_text().splitlines()
    suite.lines += [line for line in written if line and not line.startswith("#")]

    for name, model in generate():
        d = Dice(f"lines for {name}")
        text = json.dumps(model.spec, ensure_ascii=False)
        path = suite.add_file(f"{name}.json", text + "\n")
        for table, contents in model.tables.items():
            suite.add_file(table, contents)
        suite.lines += [line for topic, share, line in for_model(d, path, model)
                        if d.random() < share and topic not in model.skips]
        at = d.randrange(len(text))
        spoilt = [json.dumps(spoil(d, model.spec)) for _ in range(3)]
        for k, mistake in enumerate([*spoilt, text[:at] + d.choice("',]}/\\\n") + text[at + 1:]]):
            suite.lines.append("lvsim check " + suite.add_file(f"{name}-bad-{k + 1}.json", mistake))
    suite.lines = list(dict.fromkeys(suite.lines))
    return suite
