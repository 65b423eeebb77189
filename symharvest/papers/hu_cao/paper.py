"""The paper, as far as its first page goes."""

from symharvest.papers.catalogue import PAPERS
from symharvest.papers.hu_cao import derived, first_page
from symharvest.papers.hu_cao.model import model
from symharvest.papers.paper import Illustration, Paper

paper = Paper(
    authors="D. Hu and H. Cao",
    citation=PAPERS["hu-cao"].citation,
    remark="Only the first page was available. The model is rebuilt from that page, and the scaling is ours, so the "
    "parameters may differ from the paper's. No theorem of the paper is cited or checked. Claims whose ids "
    "start with derived- are our results, not the paper's. The transcription of the claims is model-labelled.",
    models=(("hu-cao", ("alpha", "delta")),),
    claims=(*first_page.CLAIMS, *derived.CLAIMS),
    illustrations=(
        Illustration(
            "Our own figure",
            "The fold, Hopf and homoclinic curves leave a Bogdanov–Takens point. The last is computed by shooting.",
            model.replace(values={"beta": "1/2", "gamma": "1/2"}),
            vary=("delta=2.3:3.4", "alpha=1.8:3"),
        ),
    ),
)
