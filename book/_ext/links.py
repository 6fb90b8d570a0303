"""Links to a heading as JupyterLab names it, to a cited work, and to an equation."""

import re
from typing import Any, cast

from docutils import nodes
from pybtex.plugin import register_plugin
from pybtex.style.formatting import plain, toplevel
from pybtex.style.template import optional_field, sentence
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode
from sphinxcontrib.bibtex.domain import BibtexDomain

SOURCES = "book/reference/sources"
BIBLIOGRAPHY = "\n## Bibliography\n"
TAG = re.compile(r"\\tag\{(\d+)\}")
EQUATION = re.compile(r"(?<!\w)(\(\d\d?\))")  # "(17)", but not "Poisson(17)"
NOT_PROSE = (
    nodes.reference,
    nodes.literal,
    nodes.math,
    nodes.raw,
    nodes.FixedTextElement,
    nodes.Titular,
)


def anchor(heading: str) -> str:
    """The name that JupyterLab gives to a heading."""
    return heading.replace(" ", "-")


def list_from_bibtex(app: Sphinx, name: str, source: list[str]) -> None:
    """The page's own list of works is for JupyterLab. A test holds it to BibTeX."""
    if name == SOURCES:
        text, heading, _ = source[0].partition(BIBLIOGRAPHY)
        source[0] = f"{text}{heading}```{{bibliography}}\n:all:\n```\n"


class Style(plain.Style):  # type: ignore[misc]
    """The plain style, which would drop "Second hand" from a chapter of a book."""

    def get_incollection_template(self, entry: Any) -> Any:
        template = super().get_incollection_template(entry)
        return toplevel[template, sentence[optional_field("note")]]


class Citations(SphinxPostTransform):
    """Cite the work whose key ends a link to the sources, in the link's own words."""

    default_priority = 8  # before MyST looks for a heading of that name

    def run(self, **_: Any) -> None:
        bibtex = cast(BibtexDomain, self.env.get_domain("cite"))
        keys = {citation.key for citation in bibtex.citations}
        for link in list(self.document.findall(pending_xref)):
            key = link.get("reftargetid")
            if link["reftarget"] == SOURCES and key in keys:
                citation = bibtex.resolve_xref(
                    self.env,
                    link["refdoc"],
                    self.app.builder,
                    "label",
                    key,
                    link,
                    link,
                )
                label = next(
                    text
                    for text in citation.findall(nodes.Text)
                    if not isinstance(text.parent, nodes.raw)
                )
                label.parent.replace(label, link.children)
                link.replace_self(citation)


def label_equations(app: Sphinx, document: nodes.document) -> None:
    labels = app.env.domaindata["std"]["anonlabels"]
    for equation in document.findall(nodes.math_block):
        for number in TAG.findall(equation.astext()):
            label = f"equation-{number}"
            equation["ids"].append(label)
            labels[label] = app.env.docname, label


def is_prose(node: nodes.Node | None) -> bool:
    return node is None or (
        not isinstance(node, NOT_PROSE) and is_prose(node.parent)
    )


class Equations(SphinxPostTransform):
    """Link "(17)" to the equation with that tag. Only the paper's have tags."""

    default_priority = 600  # after the columns of printed tables are measured

    def run(self, **_: Any) -> None:
        for text in list(self.document.findall(nodes.Text)):
            if EQUATION.search(text) and is_prose(text):
                text.parent.replace(
                    text, [self.link(x) for x in EQUATION.split(text)]
                )

    def link(self, words: str) -> nodes.Node:
        label, text = f"equation-{words[1:-1]}", nodes.Text(words)
        target = self.env.domaindata["std"]["anonlabels"].get(label)
        if not (target and EQUATION.fullmatch(words)):
            return text
        if (
            self.app.builder.format == "latex"
        ):  # Sphinx's own link would add "(page 12)"
            return nodes.raw("", rf"\hyperref[{label}]{{{words}}}", format="latex")
        page = self.env.path2doc(self.document["source"]) or ""
        return make_refnode(self.app.builder, page, target[0], label, text)


def setup(app: Sphinx) -> None:
    register_plugin("pybtex.style.formatting", "with_notes", Style)
    app.connect("source-read", list_from_bibtex)
    app.connect("doctree-read", label_equations)
    app.add_post_transform(Citations)
    app.add_post_transform(Equations)
