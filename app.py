"""The dashboard's server: home.py and pages/, with the routes of the viewer and the slides."""

import gc
from importlib import import_module

import streamlit as st

from afcore.ui.talk.saving import deck_routes
from afcore.ui.workspace.routes import viewer_routes

app = st.App("home.py", routes=[*viewer_routes(), *deck_routes()])

# Streamlit collects garbage after every click. Spare it the walk through the libraries.
for name in ("afcore.ui.workspace.view", "onnxruntime", "pandas", "plotly.graph_objs._figure"):
    import_module(name)
gc.freeze()
