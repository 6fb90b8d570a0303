"""What the web pages need that the theme does not do."""

import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_proof.nodes import proof_node

LONG = 600  # characters: about a phone's screen
PDF = "chiang2007.pdf"


class FoldLongProofs(SphinxPostTransform):
    formats = ("html",)
    default_priority = 500

    def run(self, **_: Any) -> None:
        for proof in list(self.document.findall(proof_node)):
            if len(proof.astext()) > LONG:
                start = (
                    '<details class="long-proof"><summary>Show the proof</summary>'
                )
                proof.insert(0, nodes.raw("", start, format="html"))
                proof.append(nodes.raw("", "</details>", format="html"))


def offer_pdf(app: Sphinx) -> None:
    """Take in the PDF that `make pdf` left, if any, for the sidebar to link to."""
    pdf = Path(app.outdir).parent / PDF
    if app.builder.format == "html" and pdf.exists():
        shutil.copy(pdf, app.outdir)
        app.config.html_context["whole_pdf"] = PDF


def drop_thebe(
    app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any
) -> None:
    """Jupyter Book adds these scripts unasked. They name a CDN, and raise an error."""
    scripts = context["script_files"]
    scripts[:] = [
        x for x in scripts if "thebe" not in f"{x.filename} {x.attributes}".lower()
    ]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", offer_pdf)
    app.connect("html-page-context", drop_thebe)
    app.add_post_transform(FoldLongProofs)
