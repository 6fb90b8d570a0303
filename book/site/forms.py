"""Write the forms into the site's copy of the live page. The book's own copy has only its text."""

from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from chiang2007 import paper

from . import HERE
from .answers import cases, flags


def fill_in(page: str) -> str:
    """`page`, with each template of `page/` at its place."""
    templates = Environment(
        loader=FileSystemLoader(HERE / "page"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    names = {
        "base": cases.fields_of(paper.BASE_CASE),
        "lost": urlencode(cases.fields_of(paper.LOST_SALES_CASE)),
        "rows": [_option(row) for row in cases.rows()],
        "flags": flags.flags(),
    }
    places = {
        "head": "</head>",
        "paper": "<!-- live: paper -->",
        "sales": "<!-- live: sales -->",
    }
    for name, place in places.items():
        if page.count(place) != 1:
            raise ValueError(
                f"the built live page should hold {place} once; run make book"
            )
        page = page.replace(
            place, templates.get_template(f"{name}.html").render(names) + place
        )
    return page


def _option(row: cases.Row) -> dict[str, object]:
    """A row of a table, by the inputs that the paper prints at its left."""
    item, demand = row.item, row.printed.get("demand", "Poisson")
    demand = demand if demand == "Poisson" else f"sizes {demand}"
    inputs = {
        1: f"pc = {item.shortage.cost:g}, m = {item.periods}",
        2: f"{demand}, m = {item.periods}",
    }.get(row.table, f"{demand}, τ = {item.lead_time}, π = {item.shortage.cost:g}")
    return {
        "table": row.table,
        "case": f"{row.table}.{row.number}",
        "label": f"Table {row.table}: {inputs}",
        "fields": urlencode(cases.fields_of(item)),
    }
