"""Lays out the page and mounts it, with its routes, behind the gate."""

import os
from functools import partial
from pathlib import Path

import gradio as gr
from fastapi import FastAPI
from starlette.types import ASGIApp

from wakeful.api.samples import read_sample
from wakeful.graph.thread import ConversationThread
from wakeful.nodes.state import RunContext
from wakeful.report.plots.catalogue import draw
from wakeful.report.wording import DISCLAIMER
from wakeful.schemas.options import Options
from wakeful.templating import templates
from wakeful.ui.access import AccessControl
from wakeful.ui.analyse_tab import AnalyseTab
from wakeful.ui.beat_editor import build_editor_routes
from wakeful.ui.cleanup import forget_tab, sweeping
from wakeful.ui.components import html
from wakeful.ui.drivers_tab import DriversTab
from wakeful.ui.fleet_routes import build_fleet_routes
from wakeful.ui.fleet_tab import FleetTab
from wakeful.ui.hrv_table import build_hrv_routes
from wakeful.ui.live import LiveTab, Watches, build_live_routes
from wakeful.ui.plan_tab import PlanTab
from wakeful.ui.routes import build_routes
from wakeful.ui.site import PageSettings
from wakeful.ui.theme import build_theme
from wakeful.ui.visits import Visits

_STATIC = Path(__file__).parent / "static"
_ANALYSES_AT_ONCE = 8


def build_app(site: PageSettings, visits: Visits) -> ASGIApp:
    """The whole page."""
    # Gradio takes these two from the environment alone.
    os.environ.update(GRADIO_TEMP_DIR=str(visits.uploads), GRADIO_ANALYTICS_ENABLED="False")
    watches = Watches(site, visits)
    page = _build_page(site, visits, watches)
    _warm_up()

    app = FastAPI(lifespan=partial(sweeping, visits), openapi_url=None)
    app.include_router(build_routes(visits))
    app.include_router(build_editor_routes(visits))
    app.include_router(build_fleet_routes(visits))
    app.include_router(build_hrv_routes(visits))
    app.include_router(build_live_routes(watches))
    gr.mount_gradio_app(
        app,
        page,
        "/",
        theme=build_theme(),
        head=_head(),
        favicon_path=str(_STATIC / "icon.svg"),
        footer_links=[],
        run_history=False,
        show_error=False,
        max_file_size="2gb",
        ssr_mode=False,
        mcp_server=False,
        enable_monitoring=False,
    )
    return AccessControl(app, site, visits.uploads)


def _build_page(site: PageSettings, visits: Visits, watches: Watches) -> gr.Blocks:
    page = gr.Blocks(title="Wakeful", analytics_enabled=False, fill_width=True)
    with page:
        with gr.Column(elem_classes="wakeful", elem_id="page"):
            html(f"<h1>{_static('icon.svg')}Wakeful</h1>", elem_id="brand")
            with gr.Tabs(elem_id="tabs") as tabs:
                with gr.Tab("Analyse", id="analyse") as tab:
                    analyse = AnalyseTab(site, visits, page, tab)
                with gr.Tab("Plan", id="plan") as tab:
                    PlanTab(site, visits, tab)
                with gr.Tab("Live", id="live") as tab:
                    LiveTab(site, visits, watches, tabs, tab, analyse)
                with gr.Tab("Fleet", id="fleet") as tab:
                    FleetTab(site, visits, tabs, tab, analyse)
                with gr.Tab("Drivers", id="drivers") as tab:
                    DriversTab(site, visits, tab)
            html(DISCLAIMER, elem_id="small-print", elem_classes="muted")

        def leave(request: gr.Request) -> None:
            forget_tab(page, str(request.session_hash))

        page.unload(leave)
    page.queue(default_concurrency_limit=_ANALYSES_AT_ONCE)
    return page


def _warm_up() -> None:
    """Libraries load parts of themselves on first use, which is slow, and unsafe from two threads at once."""
    shown = ConversationThread(read_sample("normal"), Options(), RunContext())
    shown.ask("Why this level?")
    draw("ecg", shown.context, shown.recording).to_json()


def _head() -> str:
    styles = templates("report/templates").get_template("html/result.css").render() + _static("page.css")
    styles += _static("beats.css")
    scripts = "".join(f"<script>{_static(name)}</script>" for name in ("charts.js", "beats.js", "page.js"))
    return f"<style>{styles}</style>{scripts}"


def _static(name: str) -> str:
    return (_STATIC / name).read_text("utf-8")
