"""Ranks short documents for a question: BM25 over stems, with more weight on titles and keywords."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import OSA
from rapidfuzz.process import extractOne
from snowballstemmer.english_stemmer import EnglishStemmer

# BM25's two settings: how soon repeats stop counting, and how much a long text is discounted.
_K1, _B = 2.0, 0.75
_TITLE_WEIGHT, _KEYWORD_WEIGHT = 3.0, 4.0
_MAX_QUERY_CHARS = 500
# A query word that a document lacks counts less against it if another document has it.
_SAME_FIELD_PENALTY = 0.4
# In shorter words, one changed letter too often makes another real word.
_MIN_TYPO_LETTERS = 6

_FILLER_TEXT = """
a about actually affect affects after all also am an and any anything are as at be because been before being
between but by can cant could define definition describe did difference do does doesnt doing dont during
effect exactly explain for from get gets getting give go going had has have having help helps here how i idea
if im in influence into is isnt it its ive just kind know let like lot make makes many matter matters may me
mean meaning means might more most much must my myself no not of ok okay on or other our out please put really
say says should simple simply so some something stand stands such take taking tell term terms than thanks that
the their them then there these they thing things this those to too understand up us use used versus vs want
was way we were what whats when where whether which while who why will with word words work works would you
your
"""
_FILLER = frozenset(_FILLER_TEXT.split())


class Document(NamedTuple):
    title: str
    keywords: Sequence[str]
    text: str


@lru_cache(maxsize=4096)
def _stem(word: str) -> str:
    # A stemmer keeps state, so threads cannot share one.
    return str(EnglishStemmer().stemWord(word))


def _words(text: str) -> list[str]:
    plain = re.sub(r"[\u0300-\u036f]|['’]s\b|['’]", "", unicodedata.normalize("NFKD", text).casefold())
    return [word for word in re.findall(r"[^\W_]+", plain) if word not in _FILLER]


def _stems(text: str) -> list[str]:
    return [_stem(word) for word in _words(text)]


def _with_pairs(stems: Sequence[str]) -> list[str]:
    """Neighbouring pairs count as terms too, so that "heart rate" outranks "heart" and "rate" apart."""
    return [*stems, *map(" ".join, pairwise(stems))]


class Index:
    """Built once from all the documents, by their keys."""

    def __init__(self, documents: Mapping[str, Document]) -> None:
        texts = {key: _stems(document.text) for key, document in documents.items()}
        mean_length = sum(map(len, texts.values())) / len(texts)
        self._weights: dict[str, dict[str, float]] = {}
        self._topics: dict[str, list[set[str]]] = {}
        for key, document in documents.items():
            norm = 1 - _B + _B * len(texts[key]) / mean_length
            weights = {stem: count / norm for stem, count in Counter(texts[key]).items()}
            title, keywords = _stems(document.title), [_stems(keyword) for keyword in document.keywords]
            for phrases, weight in (([title], _TITLE_WEIGHT), (keywords, _KEYWORD_WEIGHT)):
                for term in {term for phrase in phrases for term in _with_pairs(phrase)}:
                    weights[term] = weights.get(term, 0.0) + weight
            self._weights[key] = weights
            self._topics[key] = [set(phrase) for phrase in (title, *keywords) if phrase]
        holding = Counter(term for weights in self._weights.values() for term in weights)
        self._idf = {term: math.log(1 + (len(texts) - n + 0.5) / (n + 0.5)) for term, n in holding.items()}
        self._spellings = sorted({w for d in documents.values() for w in _words(" ".join(d.keywords))})

    def rank(self, query: str) -> list[tuple[str, float]]:
        """The keys and scores of the documents that are about `query`, best first."""
        stems = [self._known_stem(word) for word in _words(query[:_MAX_QUERY_CHARS])]
        asked, terms = set(stems), dict.fromkeys(_with_pairs(stems))
        ranked = []
        for key, weights in self._weights.items():
            # A shared word is not enough: the query must hold a whole title or keyword.
            named = [topic for topic in self._topics[key] if topic <= asked]
            if named and self._covers(key, asked):
                found = [(self._idf[term], weights[term]) for term in terms if term in weights]
                bm25 = sum(idf * tf * (_K1 + 1) / (tf + _K1) for idf, tf in found)
                specificity = max(math.fsum(self._idf[stem] for stem in topic) for topic in named)
                ranked.append((key, bm25 + specificity))
        return sorted(ranked, key=lambda pair: -pair[1])

    def _known_stem(self, word: str) -> str:
        """The word's stem, or that of a keyword which is one typo away."""
        if _stem(word) not in self._idf:
            near = extractOne(word, self._spellings, scorer=OSA.distance, score_cutoff=1)
            if near and near[0][0] == word[0] and len(near[0]) >= _MIN_TYPO_LETTERS:
                return _stem(near[0])
        return _stem(word)

    def _covers(self, key: str, asked: set[str]) -> bool:
        """Whether the words that the document has outweigh those that it lacks."""
        missing = asked - self._weights[key].keys()
        against = sum(_SAME_FIELD_PENALTY if stem in self._idf else 1.0 for stem in missing)
        return len(asked) - len(missing) > against
