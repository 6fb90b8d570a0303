"""What the PDF needs that Sphinx's LaTeX writer does not do."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.latex.nodes import thebibliography
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import solution_node
from sphinx_proof.nodes import proof_node

from .cells import APPENDIX
from .links import TAG
from .tables import add_captions, fit

NOTE = (
    "This printed copy leaves out the code that the web pages fold away, such as the "
    "code that draws a figure. It keeps the parameters and the solutions."
)

INLINE_HTML = {
    "<sup>": r"\textsuperscript{",
    "</sup>": "}",
    "<sub>": r"\textsubscript{",
    "</sub>": "}",
    "<br>": r"\newline ",
}


def latex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def arrange_front_page(app: Sphinx, document: nodes.document) -> None:
    """Make the front page a preface, and put the captions of parts in the contents."""
    if app.builder.format != "latex" or app.env.docname != app.config.root_doc:
        return
    page = next(document.findall(nodes.section))
    for section in list(page.findall(nodes.section, include_self=False)):
        heading, *body = section.children
        section.replace_self([nodes.rubric("", "", *heading.children), *body])
    page.insert(1, latex(r"\chapter*{Preface}\markboth{Preface}{Preface}"))
    for number, part in enumerate(list(page.findall(addnodes.toctree))):
        before: list[nodes.Node] = [latex(rf"\bookpart{{{part['caption']}}}")]
        if number == 0:
            before.insert(0, nodes.paragraph(text=NOTE))
        if part["caption"] == APPENDIX:
            before.append(latex(r"\bookappendix"))
        page.insert(page.index(part.parent), before)


class ForPrint(SphinxPostTransform):
    formats = ("latex",)
    default_priority = 500

    def run(self, **_: Any) -> None:
        self.unbox()
        add_captions(self.document)
        self.unfold()
        self.mark_outputs()
        for equation in list(self.document.findall(nodes.math_block)):
            before = equation.previous_sibling()
            tex = latex(display(equation.astext()))
            if isinstance(before, nodes.paragraph):
                before.append(tex)  # keeps it with the words before it
                equation.parent.remove(equation)
            else:
                equation.parent.replace(equation, tex)
        for image in self.document.findall(nodes.image):
            image["width"] = "80%"
        for table in list(self.document.findall(nodes.table)):
            for cell in table.findall(nodes.entry):
                if not cell.astext():
                    cell.clear()  # or its row is twice as high
            size, columns = fit(table)
            table.parent.insert(
                table.parent.index(table),
                [
                    latex(rf"\tablesize{{{size}}}"),
                    addnodes.tabular_col_spec(spec=columns),
                ],
            )

    def unfold(self) -> None:
        """Folded code is left out, and other folded matter stands under its title."""
        for cell in list(self.document.findall(nodes.container)):
            if (
                cell.get("hide_mode") == "input"
                and "tag_parameters" not in cell["classes"]
            ):
                del cell[0]
        for html in list(self.document.findall(nodes.raw)):
            if title := re.search("<summary>(.*)</summary>", html.astext()):
                html.replace_self(nodes.rubric(text=title[1]))
            elif html.astext() in INLINE_HTML:
                html.replace_self(latex(INLINE_HTML[html.astext()]))

    def mark_outputs(self) -> None:
        for block in list(self.document.findall(nodes.literal_block)):
            if "output" in block["classes"]:
                around = latex(r"\begin{celloutput}"), latex(r"\end{celloutput}")
                block.parent.replace(
                    block, [around[0], block.deepcopy(), around[1]]
                )

    def unbox(self) -> None:
        """Proofs and solutions run on over pages, with tables and figures in them."""
        for proof in list(self.document.findall(proof_node)):
            start = next(proof.findall(nodes.Text))
            rest = nodes.Text(start.removeprefix("Proof."))
            start.parent.replace(start, [nodes.emphasis(text="Proof."), rest])
            *body, last = proof[0].children
            if isinstance(last, nodes.paragraph):
                last.append(latex(r"\proofend"))
            else:
                body, last = [*body, last], latex(r"\proofend")
            proof.parent.replace(proof, [*body, last])
        for solution in list(self.document.findall(solution_node)):
            title, body = solution.children
            heading = nodes.rubric(text=title.astext())
            solution.parent.replace(solution, [heading, *body.children])


class Bibliography(SphinxPostTransform):
    """Bring the cited works back to their heading, from after the appendix."""

    formats = ("latex",)
    default_priority = 751  # just after Sphinx has moved them

    def run(self, **_: Any) -> None:
        works = next(self.document.findall(thebibliography))
        self.document.remove(works)
        for section in self.document.findall(nodes.section):
            if "bibliography" in section["names"]:
                section.append(works)


def display(tex: str) -> str:
    """An equation, shrunk if too wide. Sphinx's own wrapping would forbid its tag."""
    tex = re.sub(r"\n\s*\n", "\n", tex.strip())
    labelled = r"\g<0>\\label{equation-\1}"
    if re.match(r"\\begin\{(align|gather|multline)\*?\}", tex):
        return TAG.sub(labelled, tex)
    tag = "".join(match.expand(labelled) for match in TAG.finditer(tex))
    return rf"\fitequation{{{TAG.sub('', tex)}}}{{{tag}}}"


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", arrange_front_page, priority=600)
    app.add_post_transform(ForPrint)
    app.add_post_transform(Bibliography)
