"""Replies from the knowledge base."""

from wakeful.agent.replies import figures, limits
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks
from wakeful.schemas.reading import ParsedQuestion
from wakeful.tools.background import Background
from wakeful.tools.stretches import StretchMetrics


def articles(results: Findings) -> str:
    best = [found.articles[0] for found in results.all(Background) if found.articles]
    return blocks(*dict.fromkeys(blocks(hit.text, f"Source: {hit.source}") for hit in best))


def knowledge(results: Findings, request: ParsedQuestion) -> str:
    here = (f"In this recording: {figures.stated(found)}" for found in results.all(StretchMetrics))
    return blocks(articles(results), *here) or limits.fixed("unclear", request.topic)
