"""The live page's Python, run here and not in a browser. These tests need no built site."""

import re
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

import chiang2007 as ch
from book.site import HERE, forms
from book.site.answers import cases, flags, questions
from book.site.answers.sales import Sales
from book.site.serve import serving
from chiang2007 import paper
from chiang2007.cli import main

BASE = cases.fields_of(paper.BASE_CASE)
COSTS = {"holding_cost": "0.05", "target_fill_rate": "95%", "periods": "7"}


def whole(parts):
    """The parts of an answer as one, with the last of each name."""
    return {name: value for part in parts for name, value in part.items()}


def solved(**changes):
    return whole(questions.ask("solve", BASE | changes))


def planned(history, items=(), sales=None, **fields):
    def files(given):
        return [{"name": name, "content": content} for name, content in given]

    request = {"history": files(history), "items": files(items), "fields": fields}
    return whole((sales or Sales()).plan(request))


@pytest.fixture(scope="module")
def till(root):
    return [("till.csv", (root / "book/data/till.csv").read_bytes())]


def test_the_form_holds_every_row_of_the_tables_exactly():
    assert len(cases.rows()) == 64
    for row in cases.rows():
        assert cases.item_of(cases.fields_of(row.item)) == row.item


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_row_shows_the_figures_of_the_books_table(number):
    rows, table = [row for row in cases.rows() if row.table == number], paper.table(number)
    for row in rows[1], rows[-3]:
        printed, ours = solved(**cases.fields_of(row.item))["printed"], table.iloc[row.number - 1]
        columns = [key for key in list(row.printed)[-6:] if key in ours and row.printed[key]]
        columns = [key for key in columns if key != "periods"]
        assert printed["case"] == f"{number}.{row.number}"
        assert [line[1] for line in printed["rows"]] == [row.printed[key] for key in columns]
        for (_, _, computed), key in zip(printed["rows"], columns, strict=True):
            assert float(computed) == pytest.approx(ours[key], abs=5e-3 if key == "error" else 5e-5)


def test_the_misprint_is_marked():
    assert solved(shortage_cost="50")["printed"]["rows"][2][1] == "17.28, probably for 17.78"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"demand_kind": "compound", "sizes": "0 1, 2,5", "discount": "0,9"},
        {"demand_kind": "negative-binomial", "variance": "45.5", "shortage_kind": "per-unit"},
        {"shortage_kind": "lost", "shortage_cost": "20", "mean": "3"},
        {"shortage_kind": "lost", "shortage_cost": "20", "lead_time": "0", "exact": "on"},
    ],
)
def test_the_python_shown_gives_the_answer_shown(changes, capsys):
    answer = solved(**changes)
    exec(answer["python"], names := {})
    *_, fill_rate, textbook = capsys.readouterr().out.splitlines()
    best, rival = names["best"], names["textbook"]
    assert answer["best"]["policy"].rstrip("*") == f"({best.policy.s}, {best.policy.S})"
    assert answer["best"]["cost"] == f"{best.cost:.4f}"
    assert answer["best"]["fill_rate"] == f"{float(fill_rate):.2%}"
    assert answer["rival"]["policy"] == f"({rival.s}, {rival.S})"
    assert answer["rival"]["cost"] == f"{float(textbook.split()[-1]):.4f}"


@pytest.mark.parametrize("kind", cases.SHORTAGES)
def test_the_end_of_cycle_model_is_the_item_with_one_period(kind):
    changes = {"shortage_kind": kind, "shortage_cost": "12", "lead_time": "10", "mean": "4"}
    coarse = ch.solve(cases.item_of(BASE | changes).with_periods(1), form=ch.SS).policy
    assert solved(**changes)["rival"]["policy"] == f"({coarse.s}, {coarse.S})"


def test_the_curve_is_lowest_at_the_best_policy_and_the_paths_share_their_demand():
    answer = solved()
    points = answer["curve"]["lines"][0]["points"]
    assert min(points, key=lambda point: point[1]) == [88, pytest.approx(18.5046, abs=5e-5)]
    falls = [
        [a[1] - b[1] for a, b in zip(line["points"][::2], line["points"][1::2], strict=True)]
        for line in answer["path"]["lines"]
    ]
    assert falls[0] == falls[1]
    assert min(falls[0]) == 0 < max(falls[0])


@pytest.mark.parametrize(
    "changes",
    [
        {"mean": "0"},
        {"mean": "0", "shortage_kind": "lost", "discount": "1"},
        {"shortage_kind": "lost", "shortage_cost": "10"},
        {"shortage_kind": "lost", "shortage_cost": "3", "lead_time": "0"},
        {"shortage_cost": "0.11", "periods": "1", "lead_time": "0"},
    ],
)
def test_an_odd_item_still_has_charts_with_room_on_their_axes(changes):
    answer = solved(**changes)
    assert "error" not in answer
    for chart in answer["curve"], answer["path"]:
        assert all(chart[axis]["from"] < chart[axis]["to"] for axis in "xy")


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"periods": "2.5"}, "periods", "give a whole number"),
        ({"mean": ""}, "mean", "give a number"),
        ({"mean": "1,200"}, "mean", "give a number"),
        ({"fixed_cost": "nan"}, "fixed_cost", "give a finite number"),
        ({"shortage_cost": "-1"}, "shortage_cost", "cannot be negative"),
        ({"shortage_cost": "0"}, "shortage_cost", "never ordering wins"),
        ({"shortage_kind": "other"}, "shortage_kind", "choose one"),
        ({"demand_kind": "compound", "sizes": "0 0"}, "sizes", "not all 0"),
        ({"demand_kind": "compound", "sizes": "1", "mean": "-1"}, "mean", "cannot be negative"),
        ({"demand_kind": "negative-binomial", "variance": "5"}, "variance", "mean"),
    ],
)
def test_bad_input_names_its_field(changes, field, words):
    error = solved(**changes)["error"]
    assert error["field"] == field
    assert words in error["message"]


def test_a_fault_of_ours_is_no_traceback(monkeypatch):
    monkeypatch.setattr(ch, "solve", lambda *_, **__: [][0])
    assert solved()["error"]["message"].startswith("a fault of ours")


def test_every_flag_that_the_package_names_has_a_field(root, capsys):
    page = forms.fill_in("</head><!-- live: paper --><!-- live: sales -->")
    with pytest.raises(SystemExit):
        main(["plan", "--help"])
    sources = [*root.glob("chiang2007/planning/**/*.py"), *root.glob("chiang2007/cells/*.py")]
    text = capsys.readouterr().out + "".join(path.read_text("utf-8") for path in sources)
    named = set(re.findall(r"(?<![\w-])--([a-z][a-z-]+[a-z])\b(?!-)", text)) - {"help", "output"}
    assert len(named) > 20
    assert [x for x in named if page.count(f'id="sales-{flags.name_of(x)}"') != 1] == []


@pytest.mark.parametrize(
    ("message", "settings"),
    [
        ('give --column lead_time="Lead, days"; if not', [("column", "lead_time=Lead, days")]),
        ("give --column item=HEADING or --layout", [("column", "item="), ("layout", None)]),
        ("give --blank zero, and else --blank missing.", [("blank", "zero"), ("blank", "missing")]),
        ("say which with --decimal . or ,", [("decimal", ".")]),
        ("give --decimal ,", [("decimal", ",")]),
        ('choose, as in --sheet "May 26"', [("sheet", "May 26")]),
        ("give --periods 7", [("periods", "7")]),
        ('(A 9%; --where "Sold in=A, B")', [("where", "Sold in=A, B")]),
        (
            "--review-day needs a history; leave out --exact",
            [("review_day", None), ("exact", None)],
        ),
        ("item a--layout and --unknown", []),
    ],
)
def test_a_flag_in_a_message_leads_to_its_field(message, settings):
    cut = flags.pieces(message)
    assert "".join(piece["text"] for piece in cut) == message
    named = [flag for piece in cut for flag in piece.get("flags", ())]
    assert [(flag["field"], flag["value"]) for flag in named] == settings


def test_flags_side_by_side_are_one_offer():
    offer = '--layout lines --where "Sold in=New York"'
    assert [piece["text"] for piece in flags.pieces(f"give {offer}; or")] == [
        "give ",
        offer,
        "; or",
    ]


def test_the_download_is_the_commands_output(root, till, capsys):
    data, sales = root / "book/data", Sales()
    items, column = [("-shop.csv", (data / "shop.csv").read_bytes())], "Supplier lead time"
    planned(
        till, items, sales, periods="7", target_fill_rate="0,98", column=f'lead_time="{column}"'
    )
    options = ["--periods=7", "--target-fill-rate=0.98", f"--column=lead_time={column}"]
    assert main(["plan", str(data / "shop.csv"), f"--history={data / 'till.csv'}", *options]) == 0
    assert whole(sales.download("csv"))["file"]["content"].decode() == capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"lead_time": "soon"}, "lead_time"),
        ({"lead_time": "-1"}, "lead_time"),
        ({"holding_cost": ""}, "holding_cost"),
        ({"holding_cost": "0"}, "holding_cost"),
        ({"target_fill_rate": "2"}, "target_fill_rate"),
        ({"encoding": "no such"}, "encoding"),
        ({"column": "item=Nothing"}, "column"),
    ],
)
def test_a_bad_setting_names_its_field(till, changes, field):
    assert planned(till, **COSTS | changes)["error"]["field"] == field


def test_two_files_of_one_name_are_both_read():
    months = [
        ("sales.csv", "\n".join(["date,item,qty", *lines]).encode())
        for month, name in ((3, "tea"), (4, "jam"))
        if (lines := [f"2026-0{month}-{day:02},{name},{day % 4 + 1}" for day in range(1, 31)])
    ]
    assert [row["name"] for row in planned(months, **COSTS)["plan"]["rows"]] == ["tea", "jam"]


def test_a_new_worker_says_that_it_has_no_plan():
    questions._sales.cache_clear()
    assert list(questions.ask("item", 0)) == [{"forgotten": True}]


def test_every_download_is_pinned_by_hash_and_names_no_host(root):
    wheels = (HERE / "wheels.txt").read_text("utf-8").splitlines()
    pins = [line for line in wheels if not line.startswith("#")]
    assert pins
    assert all(re.fullmatch(r"[\w-]+==\S+ --hash=sha256:[0-9a-f]{64}", pin) for pin in pins)
    lock = (root / "package-lock.json").read_text("utf-8")
    assert lock.count('"integrity"') == lock.count('"node_modules/') > 0
    assert '"resolved"' not in lock


def test_the_server_gives_browsers_the_types_that_they_need(tmp_path):
    (tmp_path / "a.mjs").touch()
    fetch = build_opener(ProxyHandler({})).open
    with serving(tmp_path) as address:
        assert address.startswith("http://127.0.0.1:")
        with fetch(f"{address}a.mjs") as response:
            assert response.headers["Content-Type"] == "text/javascript"
        with pytest.raises(HTTPError, match="404") as missing:
            fetch(f"{address}b.mjs")
        missing.value.close()
