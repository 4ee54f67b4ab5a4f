"""Programs written against releases 1.0 and 1.1: what their docs/python.md and docs/commands.md list.

tests/samples/released* hold what those releases wrote, on synthetic data. Never make those files again.
"""

import inspect
import io
import json
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest

import stylesize as ss
from stylesize.cli import main
from stylesize.cli.parser import build_parser
from tests.inventory.chain import CASES
from tests.shops import write_history

RELEASED = Path(__file__).parent / "samples" / "released"
MODEL, RESULTS = str(RELEASED / "model.json"), json.loads((RELEASED / "results.json").read_text())
HORIZON = ["--weeks", "8", "--leftover-value", "0.3"]

# Arguments by position, then after "*" by keyword, with the defaults that were promised.
CALLS = {
    "FitOptions": "* method buying_rate assumed_beta separate_directions runs_small runs_large first_period "
    "last_period stores without_stores max_markdown",
    "fit": "history options",
    "load_model": "path",
    "save_model": "model path",
    "Model": "ranges",
    "Market": "name sizes size_shares beta weekly_visitors styles attraction price cost "
    "* made size_shift lanes stores",
    "Store": "name weekly_visitors size_shares=null selling_rate=1",
    "ShopperType": "share direction beta",
    "choice_probabilities": "market available",
    "optimal_assortment": "market",
    "Problem": "market visitors * leftover_value=0 rules",
    "Rules": "* on_hand budget capacity style_capacity size_capacity fixed_buy core_sizes size_minimum "
    "style_minimum order_multiple locked forced_styles dropped_styles",
    "make_plan": 'problem policy="recommended" * seed=0',
    "prove_ip": 'problem * seconds policy="ip"',
    "evaluate": "problem units * seed=0 seasons=null",
    "gain": "outcome baseline",
    "ChainProblem": "market weeks * leftover_value rules on_hand supply holdback warehouse_value packs",
    "Packs": "carton_size * most_types=3 handling_cost=0 supplier_ratio=null",
    "allocate": "problem * seed=0 workers=null scheduler=null",
    "synthetic_market": "* styles=51 sizes=9 stores=60 beta=0.249 seed=0",
    "generate_history": "market * weeks seed=0",
    "demo_history": "",
    "history_table": "history",
}
READING = (
    "--mapping m --date-order day-first --period-numbers weeks --decimal-mark comma --stock-timing closing "
    "--deliveries start --amounts total --costs unit --across stores --repeats once --encoding cp1250"
)
PLANNING = "--range r --beta 0.2 --seed 1 --leftover-value 0.3 --rules r --on-hand h --prices p --markup 1.2"
COMMANDS = [
    "--port 8600",
    "workspaces",
    f"check a b --json {READING}",
    f"fit a b --out m {READING} --method paper --buying-rate 0.1 --assumed-beta 0.2 --separate-directions "
    "--runs-small a --runs-small b --runs-large c --first-period 2025-01-06 --last-period 2025-02-03 "
    "--store a --store b --without-store c --max-markdown 0.2",
    f"plan m --weeks 4 --out p {PLANNING} --store s --policy ip --prove 5",
    "plan m --visitors 900 --out p",
    f"evaluate m p --weeks 4 --json {PLANNING} --store s",
    "evaluate m p --visitors 900",
    f"allocate m --weeks 4 --out a --json {PLANNING} --supply s --holdback 0.1 --warehouse-value 0.5 "
    "--carton-size 6 --pack-types 2 --handling-cost 1 --supplier-ratio 1-2-2-1 --order-out o --packs-out k "
    "--workers 2",
    "allocate m --weeks 4 --out a --scheduler ADDRESS",
]


@pytest.mark.parametrize("name", CALLS)
def test_each_call_takes_its_arguments(name):
    signature = inspect.signature(getattr(ss, name))
    by_position, _, by_keyword = (part.split() for part in CALLS[name].partition("*"))
    promised = dict(argument.partition("=")[::2] for argument in by_position + by_keyword)
    signature.bind(**promised)
    bound = signature.bind(
        *list(promised)[: len(by_position)], **dict.fromkeys(list(promised)[len(by_position) :])
    )
    assert all(bound.arguments[key] == key for key in list(promised)[: len(by_position)])
    defaults = {key: json.loads(default) for key, default in promised.items() if default}
    assert {key: signature.parameters[key].default for key in defaults} == defaults


def has(result, names):
    attrgetter(*names.split())(result)
    return result


def test_each_result_has_its_attributes(tmp_path):
    options = ss.ReadOptions.from_json(b'{"format": 1}', "mapping.json")
    history = has(ss.read_history([str(write_history(tmp_path / "sales.csv"))], options=options), "notes")
    has(history.ranges[0], "name sizes styles stores periods units_by_size")
    estimate = has(ss.fit(history), "model notes")
    has(estimate.ranges[0], "market sales_curve share_low share_high converged")
    ss.save_model(estimate.model, tmp_path / "model.json")
    assert (
        ss.load_model(tmp_path / "model.json").range(history.ranges[0].name).sizes == history.ranges[0].sizes
    )

    market = has(ss.load_model(MODEL).ranges[0], "with_beta with_shopper_types store at_store")
    has(ss.optimal_assortment(market), "carried margin threshold")
    has(ss.generate_history(market, weeks=1), "history truth")
    problem = ss.Problem(market.at_store(market.store("001")).with_beta(0.3), 500)
    for plan in (ss.make_plan(problem, "ip"), ss.prove_ip(problem, seconds=5)):
        has(plan, "units notes solver.status solver.objective solver.bound solver.gap")
    outcome = ss.evaluate(problem, plan.units)
    has(
        outcome,
        "profit profit_standard_error revenue cost units units_sold sell_through leftovers lost_units",
    )
    has(ss.gain(outcome, outcome), "amount standard_error is_clear")
    allocation = ss.allocate(ss.ChainProblem(market, 2), workers=1)
    has(allocation, "stores order notes total.profit.mean total.profit.standard_error")
    assert allocation.units.shape == (3, 4, 5)
    assert issubclass(ss.InputError, ValueError)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.split()[0])
def test_each_flag_is_taken(command):
    assert callable(build_parser().parse_args(command.split()).run)


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def kinds(content):
    """Every key's path, with the kind of its value. Only the first entry of a list counts."""
    if isinstance(content, dict) and "Pack A" not in content:
        return {((key, *path), kind) for key, value in content.items() for path, kind in kinds(value)}
    inside = kinds(content[0]) if isinstance(content, list) and content else set()
    return {((), float if type(content) is int else type(content))} | {
        ((0, *path), kind) for path, kind in inside
    }


def test_check_and_allocate_print_their_keys(tmp_path, capsys):
    assert kinds(RESULTS["check"]) <= kinds(printed(capsys, "check", write_history(tmp_path / "sales.csv")))
    supply = pd.read_csv(io.StringIO(RESULTS["plans"]["fluid"]), dtype=str).assign(units=12)
    supply.to_csv(tmp_path / "supply.csv", index=False)
    flags = "--weeks", 8, "--supply", tmp_path / "supply.csv", "--carton-size", 6, "--out", tmp_path / "a.csv"
    now, then = printed(capsys, "allocate", MODEL, *flags), RESULTS["allocate"]
    assert kinds(then) <= kinds(now)
    assert now["ranges"][0]["profit"] == pytest.approx(then["ranges"][0]["profit"], rel=0.005)
    assert (tmp_path / "a.csv").read_text().startswith("store,style,size,units\n")


@pytest.mark.parametrize("policy", RESULTS["plans"])
def test_a_released_model_gives_the_plan_and_profit_that_it_gave(policy, tmp_path, capsys):
    """The search behind 'recommended' may improve. Every other policy is a formula or a fixed program."""
    plan = tmp_path / "plan.csv"
    assert main(["plan", MODEL, *HORIZON, "--policy", policy, "--out", str(plan)]) == 0
    capsys.readouterr()
    profit = printed(capsys, "evaluate", MODEL, plan, *HORIZON)["profit"]
    if policy == "recommended":
        assert profit >= 0.999 * RESULTS["profits"][policy]
    else:
        assert plan.read_text() == RESULTS["plans"][policy]
        assert profit == pytest.approx(RESULTS["profits"][policy])


def test_a_released_plan_is_scored_as_it_was(tmp_path, capsys):
    (tmp_path / "plan.csv").write_text(RESULTS["plans"]["fluid"])
    now, then = printed(capsys, "evaluate", MODEL, tmp_path / "plan.csv", *HORIZON), RESULTS["evaluate"]
    for figures, released in ((now, then), (now["ranges"][0], then["ranges"][0])):
        for key in released.keys() - {"ranges"}:
            assert figures[key] == pytest.approx(released[key]), key


@pytest.mark.parametrize("command", ["buy", "replenish"])
def test_a_command_of_release_1_1_gives_what_it_gave(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    folder, case = RELEASED.with_name("released-1.1"), CASES / "dated-order-lines"
    then = json.loads((folder / "results.json").read_text())[command]
    line = [
        word.replace("MODEL", str(folder / "model.json")).replace("CASE", str(case))
        for word in then["line"].split()
    ]
    now = printed(capsys, *line, "--out", "out.csv")
    assert kinds(then["json"]) <= kinds(now)
    released = pd.read_csv(io.StringIO(then["file"]))
    lines = pd.read_csv("out.csv")
    assert list(lines)[: released.shape[1]] == list(released)
    assert lines.iloc[:, :5].equals(released.iloc[:, :5])
