"""Long names that differ still differ, on maps, in sentences and in tables."""

import re

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._shortening import shortened
from tests.plotting import drawn

TOPICS = ["price", "speed", "staff", "range"]
QUESTIONS = [
    f"Thinking of last year, how satisfied were you with the {topic} of the service at your "
    "usual branch of the bank?"
    for topic in TOPICS
]
SEQUENCES = ["GTGAGTCATC" * 4 + middle + "CTGAACTTAA" * 4 for middle in ("AC", "GT", "CA", "TG")]


def test_any_distinct_texts_stay_distinct_and_short():
    random = np.random.default_rng(0)
    for _ in range(200):
        base = random.choice(list("ab _"), random.integers(1, 120))
        texts = ["".join(np.where(random.random(len(base)) < 0.02, "x", base)) for _ in range(12)]
        texts += [text[:-1] for text in texts[:3]]
        most = int(random.integers(12, 50))
        briefs = shortened(texts, most)
        assert len(set(briefs)) == len(set(texts)) == len(set(zip(texts, briefs, strict=True)))
        assert max(map(len, briefs)) <= most + 10
        assert all(
            a == b for a, b in zip(texts, briefs, strict=True) if len(a) <= most and "…" not in b
        )


@pytest.mark.parametrize("names", [QUESTIONS, SEQUENCES])
@pytest.mark.parametrize("method", [pb.ca, pb.pca])
def test_names_that_differ_in_the_middle(method, names):
    counts = [[90, 5, 20, 0], [3, 80, 0, 25], [40, 40, 9, 9], [0, 9, 70, 30], [9, 1, 30, 70]]
    fit = method(pd.DataFrame(counts, columns=names))
    on_map = set(drawn.labels(fit.plot(labels=False)))
    on_chart = {text.get_text() for text in fit.plot_contributions().get_yticklabels()}
    table = str(fit).split("Variables\n")[1].splitlines()[1:5]
    assert len(on_map) == len(on_chart) == len({line.split("  ")[1] for line in table}) == 4
    sentence = " ".join(str(fit).split("\n\n")[1].split()).split(". Dimension 2")[0]
    phrases = re.split(r", (?=low|high|Think|GTG)| and | to ", sentence.split("runs from ")[1])
    assert len(set(phrases)) == len(phrases) > 1
    if names is QUESTIONS:
        assert all(any(topic in text for text in on_map) for topic in TOPICS)
